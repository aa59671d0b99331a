<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="text/x-pathlp">
    <comment>PathLP program</comment>
    <sub-class-of type="text/plain"/>
    <icon name="flora-source"/>
    <glob pattern="*.ppl"/>
    <magic>
      <match type="string" offset="0" value="#!/usr/bin/env pathlp"/>
    </magic>
  </mime-type>
  <mime-type type="text/x-flora">
    <comment>FLORA program</comment>
    <sub-class-of type="text/plain"/>
    <icon name="flora-source"/>
    <glob pattern="*.flr"/>
  </mime-type>
</mime-info>

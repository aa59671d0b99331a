<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE language [
  <!ENTITY letter "[\p{L}\p{N}_]">
  <!ENTITY digits "[0-9][0-9_]*">
  <!ENTITY escape "\\(?i:[\\ntrvbfeds]|x[0-9a-f]{1,2})">
]>
<language name="FLORA" section="Sources" version="1" kateversion="5.62"
          extensions="*.flr" mimetype="text/x-flora" license="MIT">
  <highlighting>
    <contexts>
      <context name="Code" attribute="Normal" lineEndContext="#stay">
        <DetectSpaces/>
        <DetectChar char="%" attribute="Comment" context="Line comment"/>
        <StringDetect String="//" attribute="Comment" context="Line comment"/>
        <StringDetect String="/*" attribute="Comment" context="Block comment" beginRegion="Comment"/>
        <DetectChar char="'" attribute="Quoted" context="Symbol"/>
        <DetectChar char="&quot;" attribute="Quoted" context="String"/>
        <StringDetect String=":-" firstNonSpace="true" attribute="Relation" context="Directive"/>
        <RegExpr String=":=:|:-|\?-|::|:(?!=)|\*?[-=]>>?" attribute="Relation"/>
        <RegExpr String="=:=" attribute="Normal"/>
        <RegExpr String="&digits;(?:'[0-9A-Za-z_]+|(?:\.&digits;)?(?:[eE][-+]?&digits;)?)" attribute="Number"/>
        <RegExpr String="[\p{Lu}_]&letter;*" attribute="Variable"/>
        <RegExpr String="(?:if|then|else|not|tnot|is|div|mod|rem|xor)(?!&letter;)" attribute="Keyword"/>
        <!-- These are also common names of methods. -->
        <RegExpr String="(?:as|from|in)(?=\s+(?:&letter;|'))" attribute="Keyword"/>
        <RegExpr String="(?:avg|collectbag|collectset|count|max|min|sum)(?=\{)" attribute="Built-in"/>
        <RegExpr String="(?:assert[az]?|(?:retract|erase)(?:all)?|ins|del|(?:fl|dyn)(?:load|consult|compile))(?=\()" attribute="Built-in"/>
        <!-- A name is taken whole, so that no rule matches inside it. -->
        <RegExpr String="&letter;+" attribute="Normal"/>
      </context>
      <context name="Directive" attribute="Normal" lineEndContext="#pop" fallthroughContext="#pop">
        <DetectSpaces/>
        <RegExpr String="(?:arguments|auto_table|db_import|dynamic|eqlevel|export|import|index|load_(?:facts|foreign|objects|rdf)|prolog|table)(?!&letter;)" attribute="Keyword" context="#pop"/>
      </context>
      <!-- Only doubling escapes a quote. -->
      <context name="Symbol" attribute="Quoted" lineEndContext="#stay">
        <RegExpr String="''|&escape;" attribute="Escape"/>
        <DetectChar char="'" attribute="Quoted" context="#pop"/>
      </context>
      <context name="String" attribute="Quoted" lineEndContext="#stay">
        <RegExpr String="&quot;&quot;|&escape;" attribute="Escape"/>
        <DetectChar char="&quot;" attribute="Quoted" context="#pop"/>
      </context>
      <context name="Line comment" attribute="Comment" lineEndContext="#pop"/>
      <context name="Block comment" attribute="Comment" lineEndContext="#stay">
        <StringDetect String="*/" attribute="Comment" context="#pop" endRegion="Comment"/>
      </context>
    </contexts>
    <itemDatas>
      <itemData name="Normal" defStyleNum="dsNormal" spellChecking="false"/>
      <itemData name="Comment" defStyleNum="dsComment"/>
      <itemData name="Keyword" defStyleNum="dsKeyword" spellChecking="false"/>
      <itemData name="Built-in" defStyleNum="dsBuiltIn" spellChecking="false"/>
      <itemData name="Variable" defStyleNum="dsVariable" spellChecking="false"/>
      <itemData name="Number" defStyleNum="dsDecVal" spellChecking="false"/>
      <itemData name="Quoted" defStyleNum="dsString" spellChecking="false"/>
      <itemData name="Escape" defStyleNum="dsSpecialChar" spellChecking="false"/>
      <itemData name="Relation" defStyleNum="dsDataType" spellChecking="false"/>
    </itemDatas>
  </highlighting>
  <general>
    <comments>
      <comment name="singleLine" start="%"/>
      <comment name="multiLine" start="/*" end="*/" region="Comment"/>
    </comments>
  </general>
</language>

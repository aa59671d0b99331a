<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE language [
  <!ENTITY letter "[\p{L}\p{N}_]">
  <!ENTITY escape "\\x[0-9A-Fa-f]+\\|\\.">
]>
<language name="PathLP" section="Sources" version="1" kateversion="5.62"
          extensions="*.ppl" mimetype="text/x-pathlp" indenter="pathlp" license="MIT">
  <highlighting>
    <contexts>
      <context name="Code" attribute="Normal" lineEndContext="#stay">
        <DetectSpaces/>
        <DetectChar char="%" attribute="Comment" context="Line comment"/>
        <StringDetect String="#!" column="0" attribute="Comment" context="Line comment"/>
        <StringDetect String="/*" attribute="Comment" context="Block comment" beginRegion="Comment"/>
        <RegExpr String="#(?:##|[a-z]+)" firstNonSpace="true" attribute="Directive"/>
        <DetectChar char="'" attribute="Quoted" context="Symbol"/>
        <DetectChar char="&quot;" attribute="Quoted" context="String"/>
        <DetectChar char="`" attribute="Prolog" context="Prolog"/>
        <RegExpr String=":=:|:-|\?\??-|!-|--?>|::|:" attribute="Relation"/>
        <RegExpr String="=:=" attribute="Normal"/>
        <RegExpr String="\?&letter;*" attribute="Variable"/>
        <!-- An ampersand makes a code of any character, even a quote. -->
        <RegExpr String="&amp;.|[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?" attribute="Number"/>
        <RegExpr String="(?:and|or|not|if|then|else|is|div|mod|rem|xor)(?!&letter;)" attribute="Keyword"/>
        <RegExpr String="_(?:count|equal|ground|islist|pappend|plength|pmember|prolog|size|var)(?!&letter;)" attribute="Built-in"/>
        <RegExpr String="(?:average|bagof|max|min|setof|sum|load|loadnew|module|newmodule|pwrite|pwriteln|stable|test)(?=\()" attribute="Built-in"/>
        <!-- A name is taken whole, so that no rule matches inside it. -->
        <RegExpr String="&letter;+" attribute="Normal"/>
      </context>
      <!-- Only backquotes span lines. -->
      <context name="Symbol" attribute="Quoted" lineEndContext="#pop">
        <RegExpr String="''|&amp;[0-9]{3}|&escape;" attribute="Escape"/>
        <DetectChar char="'" attribute="Quoted" context="#pop"/>
      </context>
      <context name="String" attribute="Quoted" lineEndContext="#pop">
        <RegExpr String="&quot;&quot;|&escape;" attribute="Escape"/>
        <DetectChar char="&quot;" attribute="Quoted" context="#pop"/>
      </context>
      <context name="Prolog" attribute="Prolog" lineEndContext="#stay">
        <RegExpr String="\\." attribute="Prolog"/>
        <DetectChar char="`" attribute="Prolog" context="#pop"/>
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
      <itemData name="Directive" defStyleNum="dsPreprocessor" spellChecking="false"/>
      <itemData name="Prolog" defStyleNum="dsVerbatimString" spellChecking="false"/>
    </itemDatas>
  </highlighting>
  <general>
    <comments>
      <comment name="singleLine" start="%"/>
      <comment name="multiLine" start="/*" end="*/" region="Comment"/>
    </comments>
  </general>
</language>

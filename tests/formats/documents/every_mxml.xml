<?xml version="1.0" encoding="UTF-8"?>
<modelica format="1.0">
  <declarations>
    <classDefinition name="P.E"><enumeration><item name="on" description="On"/></enumeration></classDefinition>
    <classDefinition name="P.f" comment="f" final="true">
      <class kind="function" partial="false" purity="pure">
        <algorithm kind="default">
          <assign>
            <to><local name="x"/></to>
            <from><integer value="1"/></from>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </assign>
          <if>
            <cond><true/></cond>
            <then>
              <assign>
                <to><local name="x"/></to>
                <from><integer value="1"/></from>
                <annotation><item name="note"><string value="s"/></item></annotation>
              </assign>
            </then>
            <cond><true/></cond>
            <then><break><annotation><item name="note"><string value="s"/></item></annotation></break></then>
            <else><return/></else>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </if>
          <for>
            <index name="i"><apply builtin=":"><integer value="1"/><integer value="1"/></apply></index>
            <loop>
              <assign>
                <to><local name="x"/></to>
                <from><integer value="1"/></from>
                <annotation><item name="note"><string value="s"/></item></annotation>
              </assign>
            </loop>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </for>
          <while>
            <cond><true/></cond>
            <then>
              <assign>
                <to><local name="x"/></to>
                <from><integer value="1"/></from>
                <annotation><item name="note"><string value="s"/></item></annotation>
              </assign>
            </then>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </while>
          <when>
            <cond><true/></cond>
            <then>
              <assign>
                <to><local name="x"/></to>
                <from><integer value="1"/></from>
                <annotation><item name="note"><string value="s"/></item></annotation>
              </assign>
            </then>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </when>
          <apply>
            <function><global name="P.f"/></function>
            <local name="x"/>
            <item name="k"><integer value="1"/></item>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </apply>
          <operator name="reinit">
            <local name="x"/>
            <integer value="1"/>
            <annotation><item name="note"><string value="s"/></item></annotation>
          </operator>
        </algorithm>
      </class>
    </classDefinition>
  </declarations>
  <classDefinition name="P.M">
    <class kind="model">
      <extends visibility="protected"><global name="Base"/><modifier><item name="k"><integer value="1"/></item></modifier></extends>
      <classDefinition name="T" replaceable="true"><builtin name="Real"/><dimension><integer value="1"/></dimension></classDefinition>
      <component name="x" comment="c" visibility="public" variability="parameter" causality="input" flow="none" final="false" inner="false" outer="false" replaceable="false">
        <builtin name="Real"/>
        <dimension><integer value="1"/></dimension>
        <modifier><integer value="1"/><item name="start"><real value="1.5"/></item></modifier>
        <annotation><item name="note"><string value="s"/></item></annotation>
        <bindingExpression><if><cond><true/></cond><then><integer value="1"/></then><else><local name="x"/></else></if></bindingExpression>
        <conditional><false/></conditional>
      </component>
      <equation kind="initial">
        <equal>
          <operator name="der"><local name="x"/></operator>
          <reference><local name="x"/><member name="m"/><subscripts><integer value="1"/></subscripts></reference>
          <annotation><item name="note"><string value="s"/></item></annotation>
        </equal>
        <equal>
          <tuple><local name="x"/><nothing/></tuple>
          <apply><function><local name="f"/></function><local name="x"/><item name="k"><integer value="1"/></item></apply>
        </equal>
        <connect><local name="x"/><local name="x"/></connect>
        <if>
          <cond><true/></cond>
          <then><equal><local name="x"/><integer value="1"/></equal></then>
          <else><equal><local name="x"/><integer value="1"/></equal></else>
          <annotation><item name="note"><string value="s"/></item></annotation>
        </if>
        <for>
          <index name="i"><apply builtin=":"><integer value="1"/><integer value="1"/></apply></index>
          <loop><equal><local name="x"/><integer value="1"/></equal></loop>
          <annotation><item name="note"><string value="s"/></item></annotation>
        </for>
        <when>
          <cond><true/></cond>
          <then>
            <operator name="reinit">
              <local name="x"/>
              <integer value="1"/>
              <annotation><item name="note"><string value="s"/></item></annotation>
            </operator>
          </then>
          <cond><true/></cond>
          <then><equal><local name="x"/><integer value="1"/></equal></then>
          <annotation><item name="note"><string value="s"/></item></annotation>
        </when>
        <apply>
          <function><global name="P.f"/></function>
          <local name="x"/>
          <item name="k"><integer value="1"/></item>
          <annotation><item name="note"><string value="s"/></item></annotation>
        </apply>
      </equation>
    </class>
    <annotation><item name="note"><string value="s"/></item></annotation>
  </classDefinition>
</modelica>

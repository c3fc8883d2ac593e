<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Enumerations" modelIdentifier="Enumerations" guid="36ec13ab899ea5974d678a58370ea255" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="0" numberOfEventIndicators="0">
<TypeDefinitions>
  <Type name="Enumerations.Mode"><EnumerationType><Item name="off" description="Not running"/><Item name="low"/><Item name="high"/></EnumerationType></Type>
</TypeDefinitions>
<ModelVariables>
  <ScalarVariable name="first" valueReference="0" variability="parameter" causality="internal" alias="noAlias"><Enumeration declaredType="Enumerations.Mode" start="2"/><QualifiedName><exp:QualifiedNamePart name="first"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="on" valueReference="1" variability="parameter" causality="internal" alias="noAlias"><Boolean start="true"/><QualifiedName><exp:QualifiedNamePart name="on"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="n" valueReference="2" variability="parameter" causality="internal" alias="noAlias"><Integer min="1" start="2"/><QualifiedName><exp:QualifiedNamePart name="n"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="label" valueReference="3" variability="parameter" causality="internal" alias="noAlias"><String start="a &lt; b &amp; &quot;c&quot;"/><QualifiedName><exp:QualifiedNamePart name="label"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="wanted" valueReference="4" variability="discrete" causality="input" alias="noAlias"><Enumeration declaredType="Enumerations.Mode"/><QualifiedName><exp:QualifiedNamePart name="wanted"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="enabled" valueReference="5" variability="discrete" causality="input" alias="noAlias"><Boolean/><QualifiedName><exp:QualifiedNamePart name="enabled"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="count" valueReference="6" variability="discrete" causality="input" alias="noAlias"><Integer/><QualifiedName><exp:QualifiedNamePart name="count"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="mode" valueReference="7" variability="discrete" causality="internal" alias="noAlias"><Enumeration declaredType="Enumerations.Mode" start="3"/><QualifiedName><exp:QualifiedNamePart name="mode"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="level" valueReference="8" variability="discrete" causality="internal" alias="noAlias"><Integer start="1"/><QualifiedName><exp:QualifiedNamePart name="level"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="9" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="first"/></equ:Parameter><equ:BindingExp><exp:IntegerLiteral>2</exp:IntegerLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="on"/></equ:Parameter><equ:BindingExp><exp:BooleanLiteral>true</exp:BooleanLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="n"/></equ:Parameter><equ:BindingExp><exp:IntegerLiteral>2</exp:IntegerLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="label"/></equ:Parameter><equ:BindingExp><exp:StringLiteral>a &lt; b &amp; &quot;c&quot;</exp:StringLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="if_1"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="enabled"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="on"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="wanted"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="first"/></exp:Identifier></exp:Arguments></exp:FunctionCall></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="level"/></exp:Identifier><exp:Add><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="n"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="count"/></exp:Identifier></exp:Mul></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="if_2"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="level"/></exp:Identifier><exp:Time/></exp:Arguments></exp:FunctionCall></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="if_1"/></fun:Name>
    <fun:OutputVariable type="Integer"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Boolean"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name></fun:InputVariable>
    <fun:InputVariable type="Boolean"><fun:Name><exp:QualifiedNamePart name="u2"/></fun:Name></fun:InputVariable>
    <fun:InputVariable type="Integer"><fun:Name><exp:QualifiedNamePart name="u3"/></fun:Name></fun:InputVariable>
    <fun:InputVariable type="Integer"><fun:Name><exp:QualifiedNamePart name="u4"/></fun:Name></fun:InputVariable>
    <fun:Algorithm>
      <fun:If><fun:Condition><exp:And><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="u2"/></exp:Identifier></exp:And></fun:Condition><fun:Statements>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="u3"/></exp:Identifier></fun:Expression></fun:Assign>
      </fun:Statements>
      <fun:Else>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="u4"/></exp:Identifier></fun:Expression></fun:Assign>
      </fun:Else>
      </fun:If>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="if_2"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Integer"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name></fun:InputVariable>
    <fun:InputVariable type="Integer"><fun:Name><exp:QualifiedNamePart name="u2"/></fun:Name></fun:InputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u3"/></fun:Name></fun:InputVariable>
    <fun:Algorithm>
      <fun:If><fun:Condition><exp:LogEq><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:LogEq></fun:Condition><fun:Statements>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="u2"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="u3"/></exp:Identifier></exp:Mul></fun:Expression></fun:Assign>
      </fun:Statements>
      <fun:Else>
        <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Neg><exp:Identifier><exp:QualifiedNamePart name="u3"/></exp:Identifier></exp:Neg></fun:Expression></fun:Assign>
      </fun:Else>
      </fun:If>
    </fun:Algorithm>
  </fun:Function>
</fun:FunctionsList>
</jmodelicaModelDescription>

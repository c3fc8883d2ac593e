<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="VDP_scaled_input" modelIdentifier="VDP_scaled_input" guid="38f34fa0d7d46b3c6e30cdbcf5b3f556" description="The oscillator with a nominal value on its input" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="2" numberOfEventIndicators="0">
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="implied.fixed=false" value="*"/>
  <Annotation name="implied.start=0.0" value="u"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="x1_0" valueReference="0" description="Velocity at the start" variability="parameter" causality="internal" alias="noAlias"><Real start="0.0"/><QualifiedName><exp:QualifiedNamePart name="x1_0"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x2_0" valueReference="1" description="Position at the start" variability="parameter" causality="internal" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="x2_0"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x1" valueReference="2" description="Velocity" variability="continuous" causality="internal" alias="noAlias"><Real start="0.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="x1"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="x2" valueReference="3" description="Position" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="x2"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="u" valueReference="4" description="Force" variability="continuous" causality="input" alias="noAlias"><Real nominal="10.0" start="0.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="u"/></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x1)" valueReference="5" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x1"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x2)" valueReference="6" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x2"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="x1_0"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>0.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="x2_0"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Der><exp:Add><exp:Sub><exp:Mul><exp:Sub><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Mul><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier></exp:Der><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>

<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Enumerations" modelIdentifier="Enumerations" guid="854bddb2406a68f6da3ca802a2419e00" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="1" numberOfEventIndicators="0">
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="auxiliary" value="temp_1"/>
  <Annotation name="auxiliary" value="temp_2"/>
  <Annotation name="auxiliary" value="temp_3"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="first" valueReference="0" description="PARAMETER:" variability="parameter" causality="input" alias="noAlias"><Real start="2.0"/><QualifiedName><exp:QualifiedNamePart name="first"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="on" valueReference="1" description="PARAMETER:" variability="parameter" causality="input" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="on"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="n" valueReference="2" description="PARAMETER:" variability="parameter" causality="input" alias="noAlias"><Real min="1.0" start="2.0"/><QualifiedName><exp:QualifiedNamePart name="n"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="wanted" valueReference="3" variability="continuous" causality="input" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="wanted"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="enabled" valueReference="4" variability="continuous" causality="input" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="enabled"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="count" valueReference="5" variability="continuous" causality="input" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="count"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="mode" valueReference="6" variability="continuous" causality="internal" alias="noAlias"><Real start="3.0"/><QualifiedName><exp:QualifiedNamePart name="mode"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="level" valueReference="7" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="level"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="8" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="temp_1" valueReference="9" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="temp_1"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="temp_2" valueReference="10" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="temp_2"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="temp_3" valueReference="11" variability="continuous" causality="internal" alias="noAlias"><Real start="0.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="temp_3"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(temp_3)" valueReference="12" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="temp_3"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="temp_1"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="enabled"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="on"/></exp:Identifier></exp:Mul></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:Add><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="temp_1"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="wanted"/></exp:Identifier></exp:Mul><exp:Mul><exp:Sub><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="temp_1"/></exp:Identifier></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="first"/></exp:Identifier></exp:Mul></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="temp_2"/></exp:Identifier><exp:Mul><exp:LogLeq><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:LogLeq><exp:LogGeq><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:LogGeq></exp:Mul></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="temp_3"/></exp:Identifier></exp:Der><exp:RealLiteral>1.0</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="level"/></exp:Identifier><exp:Add><exp:Identifier><exp:QualifiedNamePart name="mode"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="n"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="count"/></exp:Identifier></exp:Mul></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:Add><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="temp_2"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="level"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="temp_3"/></exp:Identifier></exp:Mul></exp:Mul><exp:Mul><exp:Sub><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="temp_2"/></exp:Identifier></exp:Sub><exp:Neg><exp:Identifier><exp:QualifiedNamePart name="temp_3"/></exp:Identifier></exp:Neg></exp:Mul></exp:Add></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="temp_3"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>

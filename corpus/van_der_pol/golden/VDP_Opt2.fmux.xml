<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="VDP_Opt2" modelIdentifier="VDP_Opt2" guid="dea4abeb21fc14a47d21475ffe95a8a5" description="Lagrange form: the cost is an integrand, and the limit on the force is a bound" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="2" numberOfEventIndicators="0">
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="implied.fixed=false" value="*"/>
  <Annotation name="implied.start=0.0" value="u"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="p1" valueReference="0" description="Logarithm of the cost's weight" variability="parameter" causality="internal" alias="noAlias"><Real start="2.0"/><QualifiedName><exp:QualifiedNamePart name="p1"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x1_0" valueReference="1" description="Velocity at the start" variability="parameter" causality="internal" alias="noAlias"><Real start="0.0"/><QualifiedName><exp:QualifiedNamePart name="x1_0"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x2_0" valueReference="2" description="Position at the start" variability="parameter" causality="internal" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="x2_0"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x1" valueReference="3" description="Velocity" variability="continuous" causality="internal" alias="noAlias"><Real start="0.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x1"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="x2" valueReference="4" description="Position" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x2"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="u" valueReference="5" description="Force" variability="continuous" causality="input" alias="noAlias"><Real max="0.75" start="0.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="u"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="startTime" valueReference="6" variability="parameter" causality="internal" alias="noAlias"><Real start="0.0"/><QualifiedName><exp:QualifiedNamePart name="startTime"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="finalTime" valueReference="7" variability="parameter" causality="internal" alias="noAlias"><Real start="20.0"/><QualifiedName><exp:QualifiedNamePart name="finalTime"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x1)" valueReference="8" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x1"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x2)" valueReference="9" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x2"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="p1"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>2.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="x1_0"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>0.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="x2_0"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="startTime"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>0.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="finalTime"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>20.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Der><exp:Add><exp:Sub><exp:Mul><exp:Sub><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Mul><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier></exp:Der><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="x1_0"/></exp:Identifier></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="x2_0"/></exp:Identifier></exp:Sub></equ:Equation>
</equ:InitialEquations>
<opt:Optimization static="false">
<opt:ObjectiveFunction><exp:StringLiteral>No objective function</exp:StringLiteral></opt:ObjectiveFunction>
<opt:IntegrandObjectiveFunction><exp:Mul><exp:Exp><exp:Identifier><exp:QualifiedNamePart name="p1"/></exp:Identifier></exp:Exp><exp:Add><exp:Add><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Add><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Add></exp:Mul></opt:IntegrandObjectiveFunction>
<opt:IntervalStartTime><opt:Value>0.0</opt:Value><opt:Free>false</opt:Free></opt:IntervalStartTime>
<opt:IntervalFinalTime><opt:Value>20.0</opt:Value><opt:Free>false</opt:Free></opt:IntervalFinalTime>
<opt:TimePoints>
</opt:TimePoints>
<opt:PathConstraints>
</opt:PathConstraints>
<opt:PointConstraints>
</opt:PointConstraints>
</opt:Optimization>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>

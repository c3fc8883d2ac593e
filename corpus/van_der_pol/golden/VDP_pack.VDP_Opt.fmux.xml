<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="VDP_pack.VDP_Opt" modelIdentifier="VDP_pack_VDP_Opt" guid="2432792e8ac89cb10dcb284cc0d39235" description="Mayer form: the cost is a state, and the limit on the force is a path constraint" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="3" numberOfEventIndicators="0">
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="implied.fixed=false" value="*"/>
  <Annotation name="implied.start=0.0" value="u"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="p1" valueReference="0" description="Gain from velocity to position" variability="parameter" causality="internal" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="p1"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="p2" valueReference="1" description="Not used by any equation" variability="parameter" causality="internal" alias="noAlias"><Real start="1.0"/><QualifiedName><exp:QualifiedNamePart name="p2"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="p3" valueReference="2" description="Logarithm of the cost's weight" variability="parameter" causality="internal" alias="noAlias"><Real start="2.0"/><QualifiedName><exp:QualifiedNamePart name="p3"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x1" valueReference="3" description="Velocity" variability="continuous" causality="internal" alias="noAlias"><Real start="0.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x1"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="x2" valueReference="4" description="Position" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x2"/></QualifiedName><isLinear>false</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="u" valueReference="5" description="Force" variability="continuous" causality="input" alias="noAlias"><Real start="0.0" fixed="false"/><QualifiedName><exp:QualifiedNamePart name="u"/></QualifiedName><isLinear>false</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="cost" valueReference="6" description="Cost so far" variability="continuous" causality="internal" alias="noAlias"><Real start="0.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="cost"/></QualifiedName><isLinear>true</isLinear><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="startTime" valueReference="7" variability="parameter" causality="internal" alias="noAlias"><Real start="0.0"/><QualifiedName><exp:QualifiedNamePart name="startTime"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="finalTime" valueReference="8" variability="parameter" causality="internal" alias="noAlias"><Real start="20.0"/><QualifiedName><exp:QualifiedNamePart name="finalTime"/></QualifiedName><isLinear>true</isLinear><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x1)" valueReference="9" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x1"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x2)" valueReference="10" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x2"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(cost)" valueReference="11" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="cost"/></QualifiedName><isLinear>true</isLinear><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="p1"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="p2"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="p3"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>2.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="startTime"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>0.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="finalTime"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>20.0</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Der><exp:Add><exp:Sub><exp:Mul><exp:Sub><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Mul><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier></exp:Sub><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier></exp:Der><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="p1"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier></exp:Mul></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="cost"/></exp:Identifier></exp:Der><exp:Mul><exp:Exp><exp:Identifier><exp:QualifiedNamePart name="p3"/></exp:Identifier></exp:Exp><exp:Add><exp:Add><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Add><exp:Pow><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Pow></exp:Add></exp:Mul></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x1"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x2"/></exp:Identifier><exp:RealLiteral>1.0</exp:RealLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="cost"/></exp:Identifier><exp:RealLiteral>0.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<opt:Optimization static="false">
<opt:ObjectiveFunction><exp:TimedVariable timePointIndex="0"><exp:Identifier><exp:QualifiedNamePart name="cost"/></exp:Identifier></exp:TimedVariable></opt:ObjectiveFunction>
<opt:IntegrandObjectiveFunction><exp:StringLiteral>No integrand objective function</exp:StringLiteral></opt:IntegrandObjectiveFunction>
<opt:IntervalStartTime><opt:Value>0.0</opt:Value><opt:Free>false</opt:Free></opt:IntervalStartTime>
<opt:IntervalFinalTime><opt:Value>20.0</opt:Value><opt:Free>false</opt:Free></opt:IntervalFinalTime>
<opt:TimePoints>
  <opt:TimePoint index="0" value="20.0"><opt:QualifiedName><opt:QualifiedNamePart name="cost"/></opt:QualifiedName></opt:TimePoint>
</opt:TimePoints>
<opt:PathConstraints>
  <opt:ConstraintLeq><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:RealLiteral>0.75</exp:RealLiteral></opt:ConstraintLeq>
</opt:PathConstraints>
<opt:PointConstraints>
</opt:PointConstraints>
</opt:Optimization>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>

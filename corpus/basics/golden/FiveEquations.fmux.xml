<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="FiveEquations" modelIdentifier="FiveEquations" guid="842b9f08dc3397279892e7d6c751793c" description="Example 9: a loop that is unrolled" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="0" numberOfEventIndicators="0">
<ModelVariables>
  <ScalarVariable name="x[1]" valueReference="0" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="x[2]" valueReference="1" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="x[3]" valueReference="2" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="x[4]" valueReference="3" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>4</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="x[5]" valueReference="4" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>5</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><isLinear>true</isLinear><VariableCategory>algebraic</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>3</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:IntegerLiteral>4</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>4</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:IntegerLiteral>5</exp:IntegerLiteral></exp:Sub></equ:Equation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>5</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:IntegerLiteral>6</exp:IntegerLiteral></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
</equ:InitialEquations>
<fun:FunctionsList>
</fun:FunctionsList>
</jmodelicaModelDescription>

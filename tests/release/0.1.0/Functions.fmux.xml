<?xml version="1.0" encoding="UTF-8"?>
<jmodelicaModelDescription xmlns:exp="https://svn.jmodelica.org/trunk/XML/daeExpressions.xsd" xmlns:equ="https://svn.jmodelica.org/trunk/XML/daeEquations.xsd" xmlns:fun="https://svn.jmodelica.org/trunk/XML/daeFunctions.xsd" xmlns:opt="https://svn.jmodelica.org/trunk/XML/daeOptimization.xsd" fmiVersion="1.0" modelName="Functions" modelIdentifier="Functions" guid="ef1d63f59c5e21f62e5ded240992578e" description="Functions, records, and parameters from a call with several outputs" generationTool="flatmo" variableNamingConvention="structured" numberOfContinuousStates="1" numberOfEventIndicators="0">
<VendorAnnotations><Tool name="flatmo">
  <Annotation name="auxiliary" value="temp_1.a"/>
  <Annotation name="auxiliary" value="temp_1.b"/>
</Tool></VendorAnnotations>
<ModelVariables>
  <ScalarVariable name="late[1]" valueReference="0" variability="parameter" causality="internal" alias="noAlias"><Real start="3.0"/><QualifiedName><exp:QualifiedNamePart name="late"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="late[2]" valueReference="1" variability="parameter" causality="internal" alias="noAlias"><Real start="6.0"/><QualifiedName><exp:QualifiedNamePart name="late"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="early[1]" valueReference="2" variability="parameter" causality="internal" alias="noAlias"><Real start="1.5"/><QualifiedName><exp:QualifiedNamePart name="early"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="early[2]" valueReference="3" variability="parameter" causality="internal" alias="noAlias"><Real start="3.0"/><QualifiedName><exp:QualifiedNamePart name="early"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="both.a" valueReference="4" variability="parameter" causality="internal" alias="noAlias"><Real start="2.5"/><QualifiedName><exp:QualifiedNamePart name="both"/><exp:QualifiedNamePart name="a"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="both.b" valueReference="5" variability="parameter" causality="internal" alias="noAlias"><Real start="0.5"/><QualifiedName><exp:QualifiedNamePart name="both"/><exp:QualifiedNamePart name="b"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="k" valueReference="6" variability="parameter" causality="internal" alias="noAlias"><Real start="1.5"/><QualifiedName><exp:QualifiedNamePart name="k"/></QualifiedName><VariableCategory>independentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="x" valueReference="7" variability="continuous" causality="internal" alias="noAlias"><Real start="1.0" fixed="true"/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><VariableCategory>state</VariableCategory></ScalarVariable>
  <ScalarVariable name="h" valueReference="8" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="h"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="v[1]" valueReference="9" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="v[2]" valueReference="10" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="y" valueReference="11" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="y"/></QualifiedName><VariableCategory>algebraic</VariableCategory></ScalarVariable>
  <ScalarVariable name="temp_1.a" valueReference="12" variability="parameter" causality="internal" alias="noAlias"><Real start="2.5"/><QualifiedName><exp:QualifiedNamePart name="temp_1"/><exp:QualifiedNamePart name="a"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="temp_1.b" valueReference="13" variability="parameter" causality="internal" alias="noAlias"><Real start="0.5"/><QualifiedName><exp:QualifiedNamePart name="temp_1"/><exp:QualifiedNamePart name="b"/></QualifiedName><VariableCategory>dependentParameter</VariableCategory></ScalarVariable>
  <ScalarVariable name="der(x)" valueReference="14" variability="continuous" causality="internal" alias="noAlias"><Real/><QualifiedName><exp:QualifiedNamePart name="x"/></QualifiedName><VariableCategory>derivative</VariableCategory></ScalarVariable>
</ModelVariables>
<equ:BindingEquations>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="k"/></equ:Parameter><equ:BindingExp><exp:RealLiteral>1.5</exp:RealLiteral></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="early"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></equ:Parameter><equ:BindingExp><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_2"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="late"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></equ:Parameter><equ:BindingExp><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_1"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="early"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="late"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></equ:Parameter><equ:BindingExp><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_2"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="early"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="early"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></equ:Parameter><equ:BindingExp><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_1"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="temp_1"/><exp:QualifiedNamePart name="a"/></equ:Parameter><equ:BindingExp><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_3"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="both"/><exp:QualifiedNamePart name="a"/></equ:Parameter><equ:BindingExp><exp:Identifier><exp:QualifiedNamePart name="temp_1"/><exp:QualifiedNamePart name="a"/></exp:Identifier></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="temp_1"/><exp:QualifiedNamePart name="b"/></equ:Parameter><equ:BindingExp><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_4"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="k"/></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:BindingExp></equ:BindingEquation>
  <equ:BindingEquation><equ:Parameter><exp:QualifiedNamePart name="both"/><exp:QualifiedNamePart name="b"/></equ:Parameter><equ:BindingExp><exp:Identifier><exp:QualifiedNamePart name="temp_1"/><exp:QualifiedNamePart name="b"/></exp:Identifier></equ:BindingExp></equ:BindingEquation>
</equ:BindingEquations>
<equ:DynamicEquations>
  <equ:Equation><exp:Sub><exp:Der><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Der><exp:Add><exp:Neg><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="late"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Mul></exp:Neg><exp:Identifier><exp:QualifiedNamePart name="both"/><exp:QualifiedNamePart name="a"/></exp:Identifier></exp:Add></exp:Sub></equ:Equation>
  <equ:FunctionCallEquation><equ:OutputArgument><exp:Identifier><exp:QualifiedNamePart name="h"/></exp:Identifier></equ:OutputArgument><equ:OutputArgument><exp:Array><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Array></equ:OutputArgument><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="split"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier></exp:Arguments></exp:FunctionCall></equ:FunctionCallEquation>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="total"/></exp:Name><exp:Arguments><exp:Array><exp:Identifier><exp:QualifiedNamePart name="h"/></exp:Identifier><exp:Neg><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Neg><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Array><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Arguments></exp:FunctionCall></exp:Sub></equ:Equation>
</equ:DynamicEquations>
<equ:InitialEquations>
  <equ:Equation><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="x"/></exp:Identifier><exp:RealLiteral>1.0</exp:RealLiteral></exp:Sub></equ:Equation>
</equ:InitialEquations>
<fun:FunctionsList>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="doubled"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name><fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u"/></fun:Name></fun:InputVariable>
    <fun:Algorithm>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Array><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:Mul><exp:IntegerLiteral>2</exp:IntegerLiteral><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Mul></exp:Array></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="pair"/></fun:Name>
    <fun:OutputVariable type="Record"><fun:Name><exp:QualifiedNamePart name="p"/></fun:Name><fun:Record><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="Pair"/></fun:Record><fun:BindingExpression><exp:RecordConstructor><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="Pair"/></exp:Name><exp:Argument><exp:Add><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:Add></exp:Argument><exp:Argument><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:Sub></exp:Argument></exp:RecordConstructor></fun:BindingExpression></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u"/></fun:Name></fun:InputVariable>
    <fun:Algorithm>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="split"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="half"/></fun:Name></fun:OutputVariable>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="powers"/></fun:Name><fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u"/></fun:Name></fun:InputVariable>
    <fun:Algorithm>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="half"/></exp:Identifier><fun:Expression><exp:Div><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:Div></fun:Expression></fun:Assign>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="powers"/></exp:Identifier><fun:Expression><exp:Array><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="u"/></exp:Identifier></exp:Mul></exp:Array></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="total"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name><fun:BindingExpression><exp:IntegerLiteral>0</exp:IntegerLiteral></fun:BindingExpression></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="v"/></fun:Name><fun:Size><exp:UndefinedDimension/></fun:Size></fun:InputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="scale"/></fun:Name></fun:InputVariable>
    <fun:Algorithm>
      <fun:For><fun:Index><fun:IterationVariable><exp:QualifiedNamePart name="i"/></fun:IterationVariable><fun:IterationSet><exp:Range><exp:IntegerLiteral>1</exp:IntegerLiteral><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="size"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="v"/></exp:Identifier><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:Arguments></exp:FunctionCall></exp:Range></fun:IterationSet></fun:Index><fun:Statements>
        <fun:If><fun:Condition><exp:LogGt><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="i"/></exp:Identifier></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier><exp:IntegerLiteral>0</exp:IntegerLiteral></exp:LogGt></fun:Condition><fun:Statements>
          <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Add><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:Mul><exp:Identifier><exp:QualifiedNamePart name="scale"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="i"/></exp:Identifier></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Mul></exp:Add></fun:Expression></fun:Assign>
        </fun:Statements>
        <fun:Else>
          <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Sub><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><exp:Identifier><exp:QualifiedNamePart name="v"><exp:ArraySubscripts><exp:IndexExpression><exp:Identifier><exp:QualifiedNamePart name="i"/></exp:Identifier></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></exp:Sub></fun:Expression></fun:Assign>
        </fun:Else>
        </fun:If>
      </fun:Statements></fun:For>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_1"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name></fun:InputVariable>
    <fun:ProtectedVariable type="Real"><fun:Name><exp:QualifiedNamePart name="whole"/></fun:Name><fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size></fun:ProtectedVariable>
    <fun:Algorithm>
      <fun:FunctionCallStatement><fun:OutputArgument><exp:Identifier><exp:QualifiedNamePart name="whole"/></exp:Identifier></fun:OutputArgument><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="doubled"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier></exp:Arguments></exp:FunctionCall></fun:FunctionCallStatement>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="whole"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>1</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_2"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name></fun:InputVariable>
    <fun:ProtectedVariable type="Real"><fun:Name><exp:QualifiedNamePart name="whole"/></fun:Name><fun:Size><exp:IntegerLiteral>2</exp:IntegerLiteral></fun:Size></fun:ProtectedVariable>
    <fun:Algorithm>
      <fun:FunctionCallStatement><fun:OutputArgument><exp:Identifier><exp:QualifiedNamePart name="whole"/></exp:Identifier></fun:OutputArgument><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="doubled"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier></exp:Arguments></exp:FunctionCall></fun:FunctionCallStatement>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="whole"><exp:ArraySubscripts><exp:IndexExpression><exp:IntegerLiteral>2</exp:IntegerLiteral></exp:IndexExpression></exp:ArraySubscripts></exp:QualifiedNamePart></exp:Identifier></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_3"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name></fun:InputVariable>
    <fun:ProtectedVariable type="Record"><fun:Name><exp:QualifiedNamePart name="whole"/></fun:Name><fun:Record><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="Pair"/></fun:Record></fun:ProtectedVariable>
    <fun:Algorithm>
      <fun:FunctionCallStatement><fun:OutputArgument><exp:Identifier><exp:QualifiedNamePart name="whole"/></exp:Identifier></fun:OutputArgument><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="pair"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier></exp:Arguments></exp:FunctionCall></fun:FunctionCallStatement>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="whole"/><exp:QualifiedNamePart name="a"/></exp:Identifier></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
  <fun:Function><fun:Name><exp:QualifiedNamePart name="flatmo"/><exp:QualifiedNamePart name="element_4"/></fun:Name>
    <fun:OutputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="y"/></fun:Name></fun:OutputVariable>
    <fun:InputVariable type="Real"><fun:Name><exp:QualifiedNamePart name="u1"/></fun:Name></fun:InputVariable>
    <fun:ProtectedVariable type="Record"><fun:Name><exp:QualifiedNamePart name="whole"/></fun:Name><fun:Record><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="Pair"/></fun:Record></fun:ProtectedVariable>
    <fun:Algorithm>
      <fun:FunctionCallStatement><fun:OutputArgument><exp:Identifier><exp:QualifiedNamePart name="whole"/></exp:Identifier></fun:OutputArgument><exp:FunctionCall><exp:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="pair"/></exp:Name><exp:Arguments><exp:Identifier><exp:QualifiedNamePart name="u1"/></exp:Identifier></exp:Arguments></exp:FunctionCall></fun:FunctionCallStatement>
      <fun:Assign><exp:Identifier><exp:QualifiedNamePart name="y"/></exp:Identifier><fun:Expression><exp:Identifier><exp:QualifiedNamePart name="whole"/><exp:QualifiedNamePart name="b"/></exp:Identifier></fun:Expression></fun:Assign>
    </fun:Algorithm>
  </fun:Function>
</fun:FunctionsList>
<fun:RecordsList>
  <fun:Record><fun:Name><exp:QualifiedNamePart name="Functions"/><exp:QualifiedNamePart name="Pair"/></fun:Name>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="a"/></fun:Name></fun:Field>
    <fun:Field type="Real"><fun:Name><exp:QualifiedNamePart name="b"/></fun:Name></fun:Field>
  </fun:Record>
</fun:RecordsList>
</jmodelicaModelDescription>

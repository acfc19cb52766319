<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="BottlingLine" pouType="program">
        <interface>
          <localVars>
            <variable name="Start" address="%IX0.0"><type><BOOL/></type></variable>
            <variable name="Stop" address="%IX0.1"><type><BOOL/></type></variable>
            <variable name="Bottle" address="%IX0.2"><type><BOOL/></type></variable>
            <variable name="CrateTaken" address="%IX0.3"><type><BOOL/></type></variable>
            <variable name="Belt" address="%QX0.0"><type><BOOL/></type></variable>
            <variable name="Valve" address="%QX0.1"><type><BOOL/></type></variable>
            <variable name="CrateFull" address="%QX0.2"><type><BOOL/></type></variable>
            <variable name="Lamp" address="%QX0.3"><type><BOOL/></type></variable>
          </localVars>
          <localVars>
            <variable name="InCrate"><type><INT/></type></variable>
            <variable name="Litres"><type><REAL/></type></variable>
          </localVars>
          <localVars constant="true">
            <variable name="FillTime"><type><TIME/></type><initialValue><simpleValue value="T#2s"/></initialValue></variable>
            <variable name="CrateSize"><type><INT/></type><initialValue><simpleValue value="4"/></initialValue></variable>
          </localVars>
          <localVars>
            <variable name="Running"><type><BOOL/></type></variable>
            <variable name="Fill"><type><derived name="TON"/></type></variable>
            <variable name="Filled"><type><BOOL/></type></variable>
            <variable name="Crate"><type><derived name="CTU"/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>Start seals the line in. A full crate stops it.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="2" width="10" height="40">
              <position x="20" y="90"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="3" width="20" height="20">
              <position x="80" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Start</variable>
            </contact>
            <contact localId="4" width="20" height="20">
              <position x="80" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="170"/><position x="50" y="170"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Running</variable>
            </contact>
            <contact localId="5" negated="true" width="20" height="20">
              <position x="200" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="110"/><position x="100" y="110"/></connection>
                <connection refLocalId="4"><position x="200" y="110"/><position x="120" y="110"/><position x="120" y="170"/><position x="100" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Stop</variable>
            </contact>
            <contact localId="6" negated="true" width="20" height="20">
              <position x="320" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="5"><position x="320" y="110"/><position x="220" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>CrateFull</variable>
            </contact>
            <coil localId="7" width="20" height="20">
              <position x="440" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="6"><position x="440" y="110"/><position x="340" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Running</variable>
            </coil>
            <rightPowerRail localId="8" width="10" height="50">
              <position x="560" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="7"><position x="560" y="110"/><position x="460" y="110"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="9" width="600" height="20">
              <position x="20" y="220"/>
              <content><xhtml:p>Fill each bottle that arrives, once.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="10" width="10" height="40">
              <position x="20" y="290"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="11" width="20" height="20">
              <position x="80" y="300"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10"><position x="80" y="310"/><position x="30" y="310"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Running</variable>
            </contact>
            <contact localId="12" width="20" height="20">
              <position x="200" y="300"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="11"><position x="200" y="310"/><position x="100" y="310"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Bottle</variable>
            </contact>
            <inVariable localId="13" width="90" height="20">
              <position x="320" y="340"/>
              <connectionPointOut><relPosition x="90" y="10"/></connectionPointOut>
              <expression>FillTime</expression>
            </inVariable>
            <block localId="14" typeName="TON" instanceName="Fill" width="90" height="90">
              <position x="440" y="280"/>
              <inputVariables>
                <variable formalParameter="IN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="12"><position x="440" y="310"/><position x="220" y="310"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="PT">
                  <connectionPointIn>
                    <relPosition x="0" y="70"/>
                    <connection refLocalId="13"><position x="440" y="350"/><position x="410" y="350"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <coil localId="15" width="20" height="20">
              <position x="560" y="300"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="14" formalParameter="Q"><position x="560" y="310"/><position x="530" y="310"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Filled</variable>
            </coil>
            <rightPowerRail localId="16" width="10" height="50">
              <position x="680" y="290"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="15"><position x="680" y="310"/><position x="580" y="310"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="17" width="10" height="40">
              <position x="20" y="430"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="18" width="20" height="20">
              <position x="80" y="440"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="17"><position x="80" y="450"/><position x="30" y="450"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Running</variable>
            </contact>
            <contact localId="19" width="20" height="20">
              <position x="200" y="440"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="18"><position x="200" y="450"/><position x="100" y="450"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Bottle</variable>
            </contact>
            <contact localId="20" negated="true" width="20" height="20">
              <position x="320" y="440"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="19"><position x="320" y="450"/><position x="220" y="450"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Filled</variable>
            </contact>
            <coil localId="21" width="20" height="20">
              <position x="440" y="440"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="20"><position x="440" y="450"/><position x="340" y="450"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Valve</variable>
            </coil>
            <contact localId="22" negated="true" width="20" height="20">
              <position x="200" y="500"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="18"><position x="200" y="510"/><position x="120" y="510"/><position x="120" y="450"/><position x="100" y="450"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Bottle</variable>
            </contact>
            <contact localId="23" width="20" height="20">
              <position x="200" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="18"><position x="200" y="570"/><position x="120" y="570"/><position x="120" y="450"/><position x="100" y="450"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Filled</variable>
            </contact>
            <coil localId="24" width="20" height="20">
              <position x="320" y="500"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="22"><position x="320" y="510"/><position x="220" y="510"/></connection>
                <connection refLocalId="23"><position x="320" y="510"/><position x="240" y="510"/><position x="240" y="570"/><position x="220" y="570"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Belt</variable>
            </coil>
            <rightPowerRail localId="25" width="10" height="110">
              <position x="560" y="430"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="21"><position x="560" y="450"/><position x="460" y="450"/></connection>
              </connectionPointIn>
              <connectionPointIn>
                <relPosition x="0" y="80"/>
                <connection refLocalId="24"><position x="560" y="510"/><position x="340" y="510"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="26" width="600" height="20">
              <position x="20" y="620"/>
              <content><xhtml:p>Count the bottles in the crate, and the litres since power-up.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="27" width="10" height="40">
              <position x="20" y="690"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="28" width="20" height="20">
              <position x="80" y="700"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="27"><position x="80" y="710"/><position x="30" y="710"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Filled</variable>
            </contact>
            <contact localId="29" width="20" height="20">
              <position x="200" y="740"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="27"><position x="200" y="750"/><position x="50" y="750"/><position x="50" y="710"/><position x="30" y="710"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>CrateTaken</variable>
            </contact>
            <inVariable localId="30" width="90" height="20">
              <position x="200" y="780"/>
              <connectionPointOut><relPosition x="90" y="10"/></connectionPointOut>
              <expression>CrateSize</expression>
            </inVariable>
            <block localId="31" typeName="CTU" instanceName="Crate" width="90" height="130">
              <position x="320" y="680"/>
              <inputVariables>
                <variable formalParameter="CU">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="28"><position x="320" y="710"/><position x="100" y="710"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="R">
                  <connectionPointIn>
                    <relPosition x="0" y="70"/>
                    <connection refLocalId="29"><position x="320" y="750"/><position x="220" y="750"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="PV">
                  <connectionPointIn>
                    <relPosition x="0" y="110"/>
                    <connection refLocalId="30"><position x="320" y="790"/><position x="290" y="790"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="Q">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
                <variable formalParameter="CV">
                  <connectionPointOut><relPosition x="90" y="70"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <outVariable localId="32" width="90" height="20">
              <position x="440" y="740"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="31" formalParameter="CV"><position x="440" y="750"/><position x="410" y="750"/></connection>
              </connectionPointIn>
              <expression>InCrate</expression>
            </outVariable>
            <coil localId="33" width="20" height="20">
              <position x="560" y="700"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="31" formalParameter="Q"><position x="560" y="710"/><position x="410" y="710"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>CrateFull</variable>
            </coil>
            <rightPowerRail localId="34" width="10" height="50">
              <position x="680" y="690"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="33"><position x="680" y="710"/><position x="580" y="710"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="35" width="10" height="40">
              <position x="20" y="870"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="36" edge="rising" width="20" height="20">
              <position x="80" y="880"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="35"><position x="80" y="890"/><position x="30" y="890"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Filled</variable>
            </contact>
            <inVariable localId="37" width="90" height="20">
              <position x="200" y="920"/>
              <connectionPointOut><relPosition x="90" y="10"/></connectionPointOut>
              <expression>Litres</expression>
            </inVariable>
            <inVariable localId="38" width="90" height="20">
              <position x="200" y="960"/>
              <connectionPointOut><relPosition x="90" y="10"/></connectionPointOut>
              <expression>0.75</expression>
            </inVariable>
            <block localId="39" typeName="ADD" width="90" height="130">
              <position x="320" y="860"/>
              <inputVariables>
                <variable formalParameter="EN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="36"><position x="320" y="890"/><position x="100" y="890"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="IN1">
                  <connectionPointIn>
                    <relPosition x="0" y="70"/>
                    <connection refLocalId="37"><position x="320" y="930"/><position x="290" y="930"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="IN2">
                  <connectionPointIn>
                    <relPosition x="0" y="110"/>
                    <connection refLocalId="38"><position x="320" y="970"/><position x="290" y="970"/></connection>
                  </connectionPointIn>
                </variable>
              </inputVariables>
              <inOutVariables/>
              <outputVariables>
                <variable formalParameter="ENO">
                  <connectionPointOut><relPosition x="90" y="30"/></connectionPointOut>
                </variable>
                <variable formalParameter="OUT">
                  <connectionPointOut><relPosition x="90" y="70"/></connectionPointOut>
                </variable>
              </outputVariables>
            </block>
            <outVariable localId="40" width="90" height="20">
              <position x="440" y="920"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="39" formalParameter="OUT"><position x="440" y="930"/><position x="410" y="930"/></connection>
              </connectionPointIn>
              <expression>Litres</expression>
            </outVariable>
            <comment localId="41" width="600" height="20">
              <position x="20" y="1020"/>
              <content><xhtml:p>The lamp calls the operator until the line is started again.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="42" width="10" height="40">
              <position x="20" y="1090"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="43" width="20" height="20">
              <position x="80" y="1100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="42"><position x="80" y="1110"/><position x="30" y="1110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>CrateFull</variable>
            </contact>
            <coil localId="44" storage="set" width="20" height="20">
              <position x="200" y="1100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="43"><position x="200" y="1110"/><position x="100" y="1110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Lamp</variable>
            </coil>
            <rightPowerRail localId="45" width="10" height="50">
              <position x="320" y="1090"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="44"><position x="320" y="1110"/><position x="220" y="1110"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="46" width="10" height="40">
              <position x="20" y="1190"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="47" width="20" height="20">
              <position x="80" y="1200"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="46"><position x="80" y="1210"/><position x="30" y="1210"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Running</variable>
            </contact>
            <coil localId="48" storage="reset" width="20" height="20">
              <position x="200" y="1200"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="47"><position x="200" y="1210"/><position x="100" y="1210"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Lamp</variable>
            </coil>
            <rightPowerRail localId="49" width="10" height="50">
              <position x="320" y="1190"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="48"><position x="320" y="1210"/><position x="220" y="1210"/></connection>
              </connectionPointIn>
            </rightPowerRail>
          </LD>
        </body>
      </pou>
    </pous>
  </types>
  <instances>
    <configurations>
      <configuration name="Config">
        <resource name="Controller">
          <task name="Cycle" priority="0" interval="T#20ms">
            <pouInstance name="theBottlingLine" typeName="BottlingLine"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>

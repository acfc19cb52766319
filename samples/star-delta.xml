<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="StarDelta" pouType="program">
        <interface>
          <localVars>
            <variable name="Pb1" address="%IX0.0"><type><BOOL/></type></variable>
            <variable name="Pb2" address="%IX0.1"><type><BOOL/></type></variable>
            <variable name="OL" address="%IX0.2"><type><BOOL/></type></variable>
            <variable name="PL1" address="%QX0.0"><type><BOOL/></type></variable>
            <variable name="X" address="%MX0.0"><type><BOOL/></type></variable>
            <variable name="M" address="%QX0.1"><type><BOOL/></type></variable>
            <variable name="Y" address="%QX0.2"><type><BOOL/></type></variable>
            <variable name="PL2" address="%QX0.3"><type><BOOL/></type></variable>
            <variable name="D" address="%QX0.4"><type><BOOL/></type></variable>
            <variable name="PL3" address="%QX0.5"><type><BOOL/></type></variable>
          </localVars>
          <localVars>
            <variable name="Timer"><type><derived name="TON"/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>Tsai and Teng 2010, Fig. 7. Pb1 starts; Pb2 or the overload contact stops.</xhtml:p></content>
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
              <variable>Pb1</variable>
            </contact>
            <contact localId="4" width="20" height="20">
              <position x="80" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="170"/><position x="50" y="170"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X</variable>
            </contact>
            <contact localId="5" negated="true" width="20" height="20">
              <position x="200" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="110"/><position x="100" y="110"/></connection>
                <connection refLocalId="4"><position x="200" y="110"/><position x="120" y="110"/><position x="120" y="170"/><position x="100" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Pb2</variable>
            </contact>
            <contact localId="6" negated="true" width="20" height="20">
              <position x="320" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="5"><position x="320" y="110"/><position x="220" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>OL</variable>
            </contact>
            <coil localId="7" width="20" height="20">
              <position x="440" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="6"><position x="440" y="110"/><position x="340" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X</variable>
            </coil>
            <rightPowerRail localId="8" width="10" height="50">
              <position x="560" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="7"><position x="560" y="110"/><position x="460" y="110"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="9" width="10" height="40">
              <position x="20" y="250"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="10" width="20" height="20">
              <position x="80" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="9"><position x="80" y="270"/><position x="30" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X</variable>
            </contact>
            <coil localId="11" width="20" height="20">
              <position x="200" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10"><position x="200" y="270"/><position x="100" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>M</variable>
            </coil>
            <inVariable localId="12" width="90" height="20">
              <position x="200" y="360"/>
              <connectionPointOut><relPosition x="90" y="10"/></connectionPointOut>
              <expression>T#5s</expression>
            </inVariable>
            <block localId="13" typeName="TON" instanceName="Timer" width="90" height="90">
              <position x="320" y="300"/>
              <inputVariables>
                <variable formalParameter="IN">
                  <connectionPointIn>
                    <relPosition x="0" y="30"/>
                    <connection refLocalId="10"><position x="320" y="330"/><position x="120" y="330"/><position x="120" y="270"/><position x="100" y="270"/></connection>
                  </connectionPointIn>
                </variable>
                <variable formalParameter="PT">
                  <connectionPointIn>
                    <relPosition x="0" y="70"/>
                    <connection refLocalId="12"><position x="320" y="370"/><position x="290" y="370"/></connection>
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
            <rightPowerRail localId="14" width="10" height="50">
              <position x="440" y="250"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="11"><position x="440" y="270"/><position x="220" y="270"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="15" width="600" height="20">
              <position x="20" y="420"/>
              <content><xhtml:p>Star until the timer ends, then delta.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="16" width="10" height="40">
              <position x="20" y="490"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="17" width="20" height="20">
              <position x="80" y="500"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="16"><position x="80" y="510"/><position x="30" y="510"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X</variable>
            </contact>
            <contact localId="18" negated="true" width="20" height="20">
              <position x="200" y="500"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="17"><position x="200" y="510"/><position x="100" y="510"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Timer.Q</variable>
            </contact>
            <contact localId="19" negated="true" width="20" height="20">
              <position x="320" y="500"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="18"><position x="320" y="510"/><position x="220" y="510"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>D</variable>
            </contact>
            <coil localId="20" width="20" height="20">
              <position x="440" y="500"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="19"><position x="440" y="510"/><position x="340" y="510"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y</variable>
            </coil>
            <coil localId="21" width="20" height="20">
              <position x="440" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="19"><position x="440" y="570"/><position x="360" y="570"/><position x="360" y="510"/><position x="340" y="510"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>PL2</variable>
            </coil>
            <rightPowerRail localId="22" width="10" height="110">
              <position x="560" y="490"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="20"><position x="560" y="510"/><position x="460" y="510"/></connection>
              </connectionPointIn>
              <connectionPointIn>
                <relPosition x="0" y="80"/>
                <connection refLocalId="21"><position x="560" y="570"/><position x="460" y="570"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="23" width="10" height="40">
              <position x="20" y="650"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="24" width="20" height="20">
              <position x="80" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="23"><position x="80" y="670"/><position x="30" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X</variable>
            </contact>
            <contact localId="25" width="20" height="20">
              <position x="200" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="24"><position x="200" y="670"/><position x="100" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Timer.Q</variable>
            </contact>
            <contact localId="26" negated="true" width="20" height="20">
              <position x="320" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="25"><position x="320" y="670"/><position x="220" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Y</variable>
            </contact>
            <coil localId="27" width="20" height="20">
              <position x="440" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="26"><position x="440" y="670"/><position x="340" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>D</variable>
            </coil>
            <rightPowerRail localId="28" width="10" height="50">
              <position x="560" y="650"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="27"><position x="560" y="670"/><position x="460" y="670"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="29" width="10" height="40">
              <position x="20" y="750"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="30" width="20" height="20">
              <position x="80" y="760"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="29"><position x="80" y="770"/><position x="30" y="770"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>D</variable>
            </contact>
            <coil localId="31" width="20" height="20">
              <position x="200" y="760"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="30"><position x="200" y="770"/><position x="100" y="770"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>PL3</variable>
            </coil>
            <rightPowerRail localId="32" width="10" height="50">
              <position x="320" y="750"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="31"><position x="320" y="770"/><position x="220" y="770"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <comment localId="33" width="600" height="20">
              <position x="20" y="820"/>
              <content><xhtml:p>At rest.</xhtml:p></content>
            </comment>
            <leftPowerRail localId="34" width="10" height="40">
              <position x="20" y="890"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="35" negated="true" width="20" height="20">
              <position x="80" y="900"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="34"><position x="80" y="910"/><position x="30" y="910"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>X</variable>
            </contact>
            <coil localId="36" width="20" height="20">
              <position x="200" y="900"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="35"><position x="200" y="910"/><position x="100" y="910"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>PL1</variable>
            </coil>
            <rightPowerRail localId="37" width="10" height="50">
              <position x="320" y="890"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="36"><position x="320" y="910"/><position x="220" y="910"/></connection>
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
            <pouInstance name="theStarDelta" typeName="StarDelta"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>

<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="DosingTank" pouType="program">
        <interface>
          <localVars>
            <variable name="I0_0" address="%IX0.0"><type><BOOL/></type></variable>
            <variable name="I0_1" address="%IX0.1"><type><BOOL/></type></variable>
            <variable name="I0_2" address="%IX0.2"><type><BOOL/></type></variable>
            <variable name="I0_3" address="%IX0.3"><type><BOOL/></type></variable>
            <variable name="I0_4" address="%IX0.4"><type><BOOL/></type></variable>
            <variable name="M0_0" address="%MX0.0"><type><BOOL/></type></variable>
            <variable name="Q0_0" address="%QX0.0"><type><BOOL/></type></variable>
            <variable name="Q0_1" address="%QX0.1"><type><BOOL/></type></variable>
            <variable name="Q0_2" address="%QX0.2"><type><BOOL/></type></variable>
            <variable name="Q0_3" address="%QX0.3"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>Luo, Zhang, Chen and Zhou 2018, Fig. 1. Rungs 5 and 6 race.</xhtml:p></content>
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
              <variable>I0_0</variable>
            </contact>
            <contact localId="4" width="20" height="20">
              <position x="80" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="170"/><position x="50" y="170"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>M0_0</variable>
            </contact>
            <contact localId="5" negated="true" width="20" height="20">
              <position x="200" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="110"/><position x="100" y="110"/></connection>
                <connection refLocalId="4"><position x="200" y="110"/><position x="120" y="110"/><position x="120" y="170"/><position x="100" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>I0_1</variable>
            </contact>
            <coil localId="6" width="20" height="20">
              <position x="320" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="5"><position x="320" y="110"/><position x="220" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>M0_0</variable>
            </coil>
            <rightPowerRail localId="7" width="10" height="50">
              <position x="440" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="6"><position x="440" y="110"/><position x="340" y="110"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="8" width="10" height="40">
              <position x="20" y="250"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="9" width="20" height="20">
              <position x="80" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="8"><position x="80" y="270"/><position x="30" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>M0_0</variable>
            </contact>
            <contact localId="10" width="20" height="20">
              <position x="200" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="9"><position x="200" y="270"/><position x="100" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>I0_2</variable>
            </contact>
            <coil localId="11" storage="set" width="20" height="20">
              <position x="320" y="260"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="10"><position x="320" y="270"/><position x="220" y="270"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_0</variable>
            </coil>
            <rightPowerRail localId="12" width="10" height="50">
              <position x="440" y="250"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="11"><position x="440" y="270"/><position x="340" y="270"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="13" width="10" height="40">
              <position x="20" y="350"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="14" width="20" height="20">
              <position x="80" y="360"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="13"><position x="80" y="370"/><position x="30" y="370"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>I0_4</variable>
            </contact>
            <coil localId="15" storage="reset" width="20" height="20">
              <position x="200" y="360"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="14"><position x="200" y="370"/><position x="100" y="370"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_0</variable>
            </coil>
            <rightPowerRail localId="16" width="10" height="50">
              <position x="320" y="350"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="15"><position x="320" y="370"/><position x="220" y="370"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="17" width="10" height="40">
              <position x="20" y="450"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="18" width="20" height="20">
              <position x="80" y="460"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="17"><position x="80" y="470"/><position x="30" y="470"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_0</variable>
            </contact>
            <contact localId="19" width="20" height="20">
              <position x="200" y="460"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="18"><position x="200" y="470"/><position x="100" y="470"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>I0_3</variable>
            </contact>
            <coil localId="20" width="20" height="20">
              <position x="320" y="460"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="19"><position x="320" y="470"/><position x="220" y="470"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_1</variable>
            </coil>
            <rightPowerRail localId="21" width="10" height="50">
              <position x="440" y="450"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="20"><position x="440" y="470"/><position x="340" y="470"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="22" width="10" height="40">
              <position x="20" y="550"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="23" width="20" height="20">
              <position x="80" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="22"><position x="80" y="570"/><position x="30" y="570"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>M0_0</variable>
            </contact>
            <contact localId="24" width="20" height="20">
              <position x="200" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="23"><position x="200" y="570"/><position x="100" y="570"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_1</variable>
            </contact>
            <contact localId="25" negated="true" width="20" height="20">
              <position x="320" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="24"><position x="320" y="570"/><position x="220" y="570"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_3</variable>
            </contact>
            <coil localId="26" width="20" height="20">
              <position x="440" y="560"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="25"><position x="440" y="570"/><position x="340" y="570"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_2</variable>
            </coil>
            <rightPowerRail localId="27" width="10" height="50">
              <position x="560" y="550"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="26"><position x="560" y="570"/><position x="460" y="570"/></connection>
              </connectionPointIn>
            </rightPowerRail>
            <leftPowerRail localId="28" width="10" height="40">
              <position x="20" y="650"/>
              <connectionPointOut formalParameter=""><relPosition x="10" y="20"/></connectionPointOut>
            </leftPowerRail>
            <contact localId="29" width="20" height="20">
              <position x="80" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="28"><position x="80" y="670"/><position x="30" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>M0_0</variable>
            </contact>
            <contact localId="30" width="20" height="20">
              <position x="200" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="29"><position x="200" y="670"/><position x="100" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_2</variable>
            </contact>
            <contact localId="31" width="20" height="20">
              <position x="320" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="30"><position x="320" y="670"/><position x="220" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>I0_2</variable>
            </contact>
            <coil localId="32" width="20" height="20">
              <position x="440" y="660"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="31"><position x="440" y="670"/><position x="340" y="670"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Q0_3</variable>
            </coil>
            <rightPowerRail localId="33" width="10" height="50">
              <position x="560" y="650"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="32"><position x="560" y="670"/><position x="460" y="670"/></connection>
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
            <pouInstance name="theDosingTank" typeName="DosingTank"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>

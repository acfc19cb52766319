<?xml version="1.0" encoding="utf-8"?>
<project xmlns="http://www.plcopen.org/xml/tc6_0201" xmlns:xhtml="http://www.w3.org/1999/xhtml">
  <fileHeader companyName="rungc" productName="rungc samples" productVersion="1" creationDateTime="2026-01-01T00:00:00"/>
  <contentHeader name="Sample">
    <coordinateInfo><fbd><scaling x="10" y="10"/></fbd><ld><scaling x="10" y="10"/></ld><sfc><scaling x="10" y="10"/></sfc></coordinateInfo>
  </contentHeader>
  <types>
    <dataTypes/>
    <pous>
      <pou name="Bridge" pouType="program">
        <interface>
          <localVars>
            <variable name="PumpA"><type><BOOL/></type></variable>
            <variable name="ValveA"><type><BOOL/></type></variable>
            <variable name="PumpB"><type><BOOL/></type></variable>
            <variable name="Crossover"><type><BOOL/></type></variable>
            <variable name="ValveB"><type><BOOL/></type></variable>
            <variable name="Flowing"><type><BOOL/></type></variable>
          </localVars>
        </interface>
        <body>
          <LD>
            <comment localId="1" width="600" height="20">
              <position x="20" y="20"/>
              <content><xhtml:p>Either pump may feed either tank, through the crossover valve.</xhtml:p></content>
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
              <variable>PumpA</variable>
            </contact>
            <contact localId="4" width="20" height="20">
              <position x="200" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="110"/><position x="100" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>ValveA</variable>
            </contact>
            <contact localId="5" width="20" height="20">
              <position x="80" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="2"><position x="80" y="170"/><position x="50" y="170"/><position x="50" y="110"/><position x="30" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>PumpB</variable>
            </contact>
            <contact localId="6" width="20" height="20">
              <position x="200" y="220"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="3"><position x="200" y="230"/><position x="120" y="230"/><position x="120" y="110"/><position x="100" y="110"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Crossover</variable>
            </contact>
            <contact localId="7" width="20" height="20">
              <position x="320" y="160"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="5"><position x="320" y="170"/><position x="100" y="170"/></connection>
                <connection refLocalId="6"><position x="320" y="170"/><position x="240" y="170"/><position x="240" y="230"/><position x="220" y="230"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>ValveB</variable>
            </contact>
            <coil localId="8" width="20" height="20">
              <position x="440" y="100"/>
              <connectionPointIn>
                <relPosition x="0" y="10"/>
                <connection refLocalId="4"><position x="440" y="110"/><position x="220" y="110"/></connection>
                <connection refLocalId="7"><position x="440" y="110"/><position x="360" y="110"/><position x="360" y="170"/><position x="340" y="170"/></connection>
              </connectionPointIn>
              <connectionPointOut><relPosition x="20" y="10"/></connectionPointOut>
              <variable>Flowing</variable>
            </coil>
            <rightPowerRail localId="9" width="10" height="50">
              <position x="560" y="90"/>
              <connectionPointIn>
                <relPosition x="0" y="20"/>
                <connection refLocalId="8"><position x="560" y="110"/><position x="460" y="110"/></connection>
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
            <pouInstance name="theBridge" typeName="Bridge"/>
          </task>
        </resource>
      </configuration>
    </configurations>
  </instances>
</project>

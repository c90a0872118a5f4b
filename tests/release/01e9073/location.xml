<gp:geopriv xmlns:gp="urn:ietf:params:xml:ns:pidf:geopriv10">
 <gp:location-info>
  <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr" xmlns:cae="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext" xmlns:x2="urn:example:port" xml:lang="en">
   <country>CA</country>
   <A3>Montreal</A3>
   <RD>Pine</RD>
   <HNO>12</HNO>
   <cae:PN>22-109</cae:PN>
   <x2:quay>North &amp; &lt;4&gt;</x2:quay>
  </civicAddress>
  <civicAddress xmlns="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr" xmlns:cae="urn:ietf:params:xml:ns:pidf:geopriv10:civicAddr:ext" xmlns:x2="urn:example:port" xml:lang="fr">
   <country>CA</country>
   <A3>Montréal</A3>
   <RD>des Pins</RD>
   <HNO xml:lang="en">12</HNO>
   <cae:PN xml:lang="en">22-109</cae:PN>
   <x2:quay xml:lang="en">North &amp; &lt;4&gt;</x2:quay>
  </civicAddress>
 </gp:location-info>
 <gp:usage-rules/>
</gp:geopriv>

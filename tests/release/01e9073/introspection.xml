<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
"https://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node>
 <interface name="org.freedesktop.DBus.Peer">
  <method name="Ping"/>
  <method name="GetMachineId">
   <arg type="s" name="machine_uuid" direction="out"/>
  </method>
 </interface>
 <interface name="org.freedesktop.DBus.Introspectable">
  <method name="Introspect">
   <arg name="xml_data" type="s" direction="out"/>
  </method>
 </interface>
 <interface name="org.freedesktop.DBus.Properties">
  <method name="Get">
   <arg name="interface_name" direction="in" type="s"/>
   <arg name="property_name" direction="in" type="s"/>
   <arg name="value" direction="out" type="v"/>
  </method>
  <method name="GetAll">
   <arg name="interface_name" direction="in" type="s"/>
   <arg name="props" direction="out" type="a{sv}"/>
  </method>
  <method name="Set">
   <arg name="interface_name" direction="in" type="s"/>
   <arg name="property_name" direction="in" type="s"/>
   <arg name="value" direction="in" type="v"/>
  </method>
  <signal name="PropertiesChanged">
   <arg type="s" name="interface_name"/>
   <arg type="a{sv}" name="changed_properties"/>
   <arg type="as" name="invalidated_properties"/>
  </signal>
 </interface>
 <interface name="org.civicd.Location1">
  <method name="GetPidfLo">
   <arg type="a{sv}" name="options" direction="in"/>
   <arg type="s" name="document" direction="out"/>
  </method>
  <method name="GetCivicAddress">
   <arg type="a{sv}" name="options" direction="in"/>
   <arg type="s" name="address" direction="out"/>
  </method>
  <method name="GetLocation">
   <arg type="a{sv}" name="options" direction="in"/>
   <arg type="a{sv}" name="location" direction="out"/>
  </method>
  <method name="ListLocations">
   <arg type="aa{sv}" name="candidates" direction="out"/>
  </method>
  <method name="ListLinks">
   <arg type="aa{sv}" name="links" direction="out"/>
  </method>
  <method name="Refresh">
   <arg type="s" name="interface" direction="in"/>
  </method>
  <property name="Available" type="b" access="read">
  </property>
  <property name="Generation" type="t" access="read">
  </property>
 </interface>
</node>


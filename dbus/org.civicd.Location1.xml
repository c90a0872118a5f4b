<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE node PUBLIC "-//freedesktop//DTD D-BUS Object Introspection 1.0//EN"
  "http://www.freedesktop.org/standards/dbus/1.0/introspect.dtd">
<node name="/org/civicd/Location1">
  <!--
    org.civicd.Location1:
    @short_description: Where this host is

    Every method needs authorisation, and fails with
    org.freedesktop.DBus.Error.AccessDenied without it. The Get methods fail
    with org.civicd.Location1.Error.NoLocation, whose message says why.

    They share these options. An unknown key is ignored; a wrong type or value
    is org.freedesktop.DBus.Error.InvalidArgs.

      interface (s): that link's location, instead of the chosen one
      languages (as): language tags, the preferred first
      all-languages (b): one complete address for each language
      entity (s): the presence entity, a URI; by default it identifies nobody
      retransmission-allowed (b): default false
      retention (t): seconds that a recipient may keep it; default 86400
      fresh (t): ask the network again, and wait for it at most so many
        milliseconds, up to 10000

    org.civicd.Location1(5) describes every key of the dictionaries.
  -->
  <interface name="org.civicd.Location1">
    <!--
      GetPidfLo:
      @options: see above
      @document: a whole PIDF-LO document, ready for a SIP body

      The address comes first; coordinates follow in a tuple of their own.
      These options change this document alone:

        fill-loc (b): repeat room, floor, unit, building and seat in an empty LOC
        point (b): give coordinates as their centre, a gml:Point
        method (s): the method token of the network's answers; Manual stays
    -->
    <method name="GetPidfLo">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="document" type="s" direction="out"/>
    </method>

    <!--
      GetCivicAddress:
      @options: see above
      @address: the bare civicAddress element; several languages come inside
        one geopriv element

      A location that has only coordinates gives NoLocation.
    -->
    <method name="GetCivicAddress">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="address" type="s" direction="out"/>
    </method>

    <!--
      GetLocation:
      @options: see above
      @location: Source (s), Interface (s), What (y), Country (s),
        Languages (as), Elements (a(ssss)), Formatted (s), Payload (ay),
        Received (t), Expires (t) and Warnings (as); and when known Latitude,
        Longitude, Altitude, Accuracy and Floor (d), Moved (b), SiteRow (u), PlaceName,
        LostServer, AccessDomain, SwitchId, SwitchPort, AccessPoint, Elin and PlaceId (s)
    -->
    <method name="GetLocation">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="location" type="a{sv}" direction="out"/>
    </method>

    <!--
      ListLocations:
      @candidates: the best first, each like GetLocation's result with
        Chosen (b) and Reason (s). One that is not usable shows no place.
    -->
    <method name="ListLocations">
      <arg name="candidates" type="aa{sv}" direction="out"/>
    </method>

    <!--
      ListLinks:
      @links: one entry for each link and source, for diagnosis: Interface,
        Source, Client, AskedBy, Mode, State and Reason (s), Identified and
        Relevant (b), and when known LostServer, SwitchId, SwitchPort,
        AccessPoint, Subnet, GatewayMac and Silence (s) and AwaitsGateway (b)
    -->
    <method name="ListLinks">
      <arg name="links" type="aa{sv}" direction="out"/>
    </method>

    <!--
      Refresh:
      @interface: an interface's name, or "" for all

      Asks the network again, and returns at once. Queries beyond the rate
      limit are put off.
    -->
    <method name="Refresh">
      <arg name="interface" type="s" direction="in"/>
    </method>

    <!--
      GetStay:
      @options: interface (s); by default the link that best tells places apart
      @stay: Stay and Generation (t), Interface, State and Attachment (s),
        Gateways (as), and when known PlaceName (s)

      Call it before asking the user where they are. It fails with
      org.civicd.Location1.Error.Offline if the link has no address.
    -->
    <method name="GetStay">
      <arg name="options" type="a{sv}" direction="in"/>
      <arg name="stay" type="a{sv}" direction="out"/>
    </method>

    <!--
      RememberPlace:
      @stay: the Stay that the user was asked about
      @place: name (s), address and coordinates (ay), elin and place-id (s),
        once, fixed and whole-network (b), generation (t)
      @result: Name and Scope (s), and perhaps Warning (s)

      It fails with org.civicd.Location1.Error.Moved if that stay has ended.
      This and the next three methods need the polkit action
      org.civicd.set-place.
    -->
    <method name="RememberPlace">
      <arg name="stay" type="t" direction="in"/>
      <arg name="place" type="a{sv}" direction="in"/>
      <arg name="result" type="a{sv}" direction="out"/>
    </method>

    <!--
      RejectPlace:
      @stay: the Stay that the user was told about

      The host is not at the place that is remembered for this network.
    -->
    <method name="RejectPlace">
      <arg name="stay" type="t" direction="in"/>
    </method>

    <!--
      ForgetPlace:
      @name: one of the caller's places
    -->
    <method name="ForgetPlace">
      <arg name="name" type="s" direction="in"/>
    </method>

    <!--
      ListPlaces:
      @places: the caller's own, each with Name (s), Chosen and Damaged (b),
        Seen (t), Networks (aa{sv}) and the keys of a location
    -->
    <method name="ListPlaces">
      <arg name="places" type="aa{sv}" direction="out"/>
    </method>

    <!--
      Available:

      Whether there is a location. Emits PropertiesChanged.
    -->
    <property name="Available" type="b" access="read"/>

    <!--
      Generation:

      Grows when the chosen location changes, and when civicd restarts; not on
      an identical renewal. Emits PropertiesChanged.
    -->
    <property name="Generation" type="t" access="read"/>

    <!--
      State:

      located, asking, offline, unknown-network, or confirm for a network that
      a remembered place may be on. Emits PropertiesChanged.
    -->
    <property name="State" type="s" access="read"/>
  </interface>
</node>

<?xml version="1.0" encoding="UTF-8"?>
<!-- A fault tree in the Open-PSA format, with coverage gates. Replace this example by your own. -->
<opsa-mef>
  <!-- One tree per safety goal. The workbook's "Undesired event" column uses this name. -->
  <define-fault-tree name="SG1">

    <!-- The gate that no other gate uses is the top: the violation of the goal.
         Gates are <or>, <and>, <atleast min="2"> and <coverage>. -->
    <define-gate name="Goal violated">
      <or>
        <basic-event name="Driver stuck on"/>
        <gate name="Wrong command not caught"/>
      </or>
    </define-gate>

    <!-- A coverage gate has three inputs, in this order. -->
    <define-gate name="Wrong command not caught">
      <coverage>
        <basic-event name="Wrong command"/>       <!-- what is covered: an event or a gate -->
        <gate name="Watchdog lost"/>              <!-- the failure of the safety mechanism -->
        <parameter name="Watchdog coverage"/>     <!-- the diagnostic coverage -->
      </coverage>
    </define-gate>

    <!-- A mechanism can be covered in turn, which keeps its own faults from being latent. -->
    <define-gate name="Watchdog lost">
      <coverage>
        <basic-event name="Watchdog does not trip"/>
        <basic-event name="Start-up test does not run"/>
        <float value="90%"/>
      </coverage>
    </define-gate>

    <!-- An event has the name of its failure mode in the workbook, or "Block.Failure mode".
         Rates are per hour: 2e-9 is 2 FIT. An event with no rate takes that of its row. -->
    <define-basic-event name="Driver stuck on">
      <exponential><float value="2e-9"/><system-mission-time/></exponential>
    </define-basic-event>

    <!-- signalisation-rate: the share of the caught faults that the mechanism also reports.
         perception-rate: the share of the faults that the driver notices unaided. -->
    <define-basic-event name="Wrong command" signalisation-rate="100%">
      <exponential><float value="50e-9"/><system-mission-time/></exponential>
    </define-basic-event>

    <define-basic-event name="Watchdog does not trip" signalisation-rate="100%">
      <exponential><float value="10e-9"/><system-mission-time/></exponential>
    </define-basic-event>

    <!-- A second-order mechanism only tests another mechanism. Its faults count as safe. -->
    <define-basic-event name="Start-up test does not run" safety-mechanism-type="second-order">
      <exponential><float value="1e-9"/><system-mission-time/></exponential>
    </define-basic-event>

    <define-parameter name="Watchdog coverage"><float value="99%"/></define-parameter>
  </define-fault-tree>
</opsa-mef>

<?xml version="1.0" encoding="UTF-8"?>
<!-- <fcd-output.geo value="false"/> -->
<fcd-export>
<timestep time="0.00"><vehicle id="a" x="0" y="0" angle="90" speed="10"/><vehicle id="b" x="90" y="0"/></timestep>
<timestep time="5.00"><vehicle id="a" x="50" y="0" angle="90" speed="10"/><person id="p&amp;" x="1" y="2"/></timestep>
<timestep time="00:00:10"><vehicle id="a" x="99" y="0"/><vehicle id="b" x="95" y="0"/></timestep>
</fcd-export>

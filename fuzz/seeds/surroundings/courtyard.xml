<a>
<poly type="building" fill="0" shape="0,0 90,0 90,90"/><poly type="building" fill="0" shape="0,0 0,90 90,90"/>
<poly type="building.yes" shape="10,10 80,10 80,80 10,80"/><poly type="inner" shape="30,30 35,30 35,35"/>
<poly type="building.hut" shape="20,20 50,20 50,50 20,50"><param key="layer" value="-1"/></poly>
<poly id="mast" type="rsu" shape="1,1 2,1 2,2"/>
</a>

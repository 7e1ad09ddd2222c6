<additional>
<poly id="a" type="building.yes" shape="0,0 10,0,2 10,10 0,0"/>
<poi id="b" type="rsu" x="5" y="20"/>
</additional>

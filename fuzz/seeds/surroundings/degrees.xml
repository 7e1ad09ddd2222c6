<additional>
<poly type="building" geo="1" shape="7,45 7.001,45 7.001,45.001"/>
<poi id="b" lon="7" lat="45"/>
</additional>

<?xml version="1.0" encoding="UTF-8"?>
<Pisemnost><DPPDP9>
<VetaD uv_vyhl="500" uz_rad="T" zdobd_od="1.1.2025" d_uv="31.12.2025" dapdpp_forma="B" c_nace="107100"/>
<VetaP rod_c="99000029" zkrobchjm="Smyšlená pekárna a.s."/>
<VetaUA c_radku="1" kc_brutto="46290" kc_korekce="6415" kc_netto="39875" kc_netto_min="37038"/>
<VetaUA c_radku="3" kc_brutto="25665" kc_korekce="6415" kc_netto="19250" kc_netto_min="17955"/>
<VetaUA c_radku="4" kc_brutto="733" kc_korekce="183" kc_netto="550" kc_netto_min="513"/>
<VetaUA c_radku="6" kc_brutto="733" kc_korekce="183" kc_netto="550" kc_netto_min="513"/>
<VetaUA c_radku="7" kc_brutto="733" kc_korekce="183" kc_netto="550" kc_netto_min="513"/>
<VetaUA c_radku="14" kc_brutto="24932" kc_korekce="6232" kc_netto="18700" kc_netto_min="17442"/>
<VetaUA c_radku="15" kc_brutto="14666" kc_korekce="3666" kc_netto="11000" kc_netto_min="10260"/>
<VetaUA c_radku="17" kc_brutto="14666" kc_korekce="3666" kc_netto="11000" kc_netto_min="10260"/>
<VetaUA c_radku="18" kc_brutto="10266" kc_korekce="2566" kc_netto="7700" kc_netto_min="7182"/>
<VetaUA c_radku="37" kc_brutto="20350" kc_netto="20350" kc_netto_min="18827"/>
<VetaUA c_radku="38" kc_brutto="4950" kc_netto="4950" kc_netto_min="4617"/>
<VetaUA c_radku="39" kc_brutto="3300" kc_netto="3300" kc_netto_min="3078"/>
<VetaUA c_radku="40" kc_brutto="1650" kc_netto="1650" kc_netto_min="1539"/>
<VetaUA c_radku="46" kc_brutto="9900" kc_netto="9900" kc_netto_min="9234"/>
<VetaUA c_radku="57" kc_brutto="9900" kc_netto="9900" kc_netto_min="9234"/>
<VetaUA c_radku="58" kc_brutto="9900" kc_netto="9900" kc_netto_min="9234"/>
<VetaUA c_radku="71" kc_brutto="5500" kc_netto="5500" kc_netto_min="4976"/>
<VetaUA c_radku="73" kc_brutto="5500" kc_netto="5500" kc_netto_min="4976"/>
<VetaUA c_radku="74" kc_brutto="275" kc_netto="275" kc_netto_min="256"/>
<VetaUA c_radku="75" kc_brutto="275" kc_netto="275" kc_netto_min="256"/>
<VetaUB c_radku="1" kc_sled="49500" kc_min="46170"/>
<VetaUB c_radku="2" kc_sled="5500" kc_min="5130"/>
<VetaUB c_radku="3" kc_sled="30800" kc_min="28215"/>
<VetaUB c_radku="4" kc_sled="4400" kc_min="4104"/>
<VetaUB c_radku="5" kc_sled="18150" kc_min="16416"/>
<VetaUB c_radku="6" kc_sled="8250" kc_min="7695"/>
<VetaUB c_radku="9" kc_sled="16225" kc_min="15134"/>
<VetaUB c_radku="10" kc_sled="12100" kc_min="11286"/>
<VetaUB c_radku="11" kc_sled="4125" kc_min="3848"/>
<VetaUB c_radku="12" kc_sled="4125" kc_min="3848"/>
<VetaUB c_radku="14" kc_sled="2200" kc_min="2052"/>
<VetaUB c_radku="15" kc_sled="2200" kc_min="2052"/>
<VetaUB c_radku="16" kc_sled="2200" kc_min="2052"/>
<VetaUB c_radku="24" kc_sled="275" kc_min="256"/>
<VetaUB c_radku="27" kc_sled="275" kc_min="256"/>
<VetaUB c_radku="30" kc_sled="5500" kc_min="5643"/>
<VetaUB c_radku="43" kc_sled="247" kc_min="254"/>
<VetaUB c_radku="45" kc_sled="247" kc_min="254"/>
<VetaUB c_radku="48" kc_sled="-247" kc_min="-254"/>
<VetaUB c_radku="49" kc_sled="5253" kc_min="5389"/>
<VetaUB c_radku="50" kc_sled="998" kc_min="1024"/>
<VetaUB c_radku="51" kc_sled="998" kc_min="1024"/>
<VetaUB c_radku="53" kc_sled="4255" kc_min="4365"/>
<VetaUB c_radku="55" kc_sled="4255" kc_min="4365"/>
<VetaUD c_radku="1" kc_sled="39875" kc_min="37038"/>
<VetaUD c_radku="2" kc_sled="28050" kc_min="25008"/>
<VetaUD c_radku="3" kc_sled="2000" kc_min="2000"/>
<VetaUD c_radku="4" kc_sled="2000" kc_min="2000"/>
<VetaUD c_radku="18" kc_sled="21795" kc_min="18643"/>
<VetaUD c_radku="19" kc_sled="21795" kc_min="18643"/>
<VetaUD c_radku="22" kc_sled="4255" kc_min="4365"/>
<VetaUD c_radku="24" kc_sled="11825" kc_min="12030"/>
<VetaUD c_radku="30" kc_sled="11825" kc_min="12030"/>
<VetaUD c_radku="31" kc_sled="3300" kc_min="3386"/>
<VetaUD c_radku="35" kc_sled="3300" kc_min="3386"/>
<VetaUD c_radku="46" kc_sled="8525" kc_min="8644"/>
<VetaUD c_radku="50" kc_sled="1650" kc_min="1693"/>
<VetaUD c_radku="52" kc_sled="5775" kc_min="5925"/>
<VetaUD c_radku="56" kc_sled="1100" kc_min="1026"/>
<VetaUD c_radku="59" kc_sled="1100" kc_min="1026"/>
</DPPDP9></Pisemnost>

<?xml version="1.0" encoding="UTF-8"?>
<Pisemnost><DPPDP9>
<VetaD uv_vyhl="500" uz_rad="T" zdobd_od="1.1.2024" d_uv="31.12.2024" dapdpp_forma="B" c_nace="107100"/>
<VetaP rod_c="99000029" zkrobchjm="Smyšlená pekárna a.s."/>
<VetaUA c_radku="1" kc_brutto="43023" kc_korekce="5985" kc_netto="37038" kc_netto_min="32283"/>
<VetaUA c_radku="3" kc_brutto="23940" kc_korekce="5985" kc_netto="17955" kc_netto_min="15715"/>
<VetaUA c_radku="4" kc_brutto="684" kc_korekce="171" kc_netto="513" kc_netto_min="449"/>
<VetaUA c_radku="6" kc_brutto="684" kc_korekce="171" kc_netto="513" kc_netto_min="449"/>
<VetaUA c_radku="7" kc_brutto="684" kc_korekce="171" kc_netto="513" kc_netto_min="449"/>
<VetaUA c_radku="14" kc_brutto="23256" kc_korekce="5814" kc_netto="17442" kc_netto_min="15266"/>
<VetaUA c_radku="15" kc_brutto="13680" kc_korekce="3420" kc_netto="10260" kc_netto_min="8980"/>
<VetaUA c_radku="17" kc_brutto="13680" kc_korekce="3420" kc_netto="10260" kc_netto_min="8980"/>
<VetaUA c_radku="18" kc_brutto="9576" kc_korekce="2394" kc_netto="7182" kc_netto_min="6286"/>
<VetaUA c_radku="37" kc_brutto="18827" kc_netto="18827" kc_netto_min="16344"/>
<VetaUA c_radku="38" kc_brutto="4617" kc_netto="4617" kc_netto_min="4041"/>
<VetaUA c_radku="39" kc_brutto="3078" kc_netto="3078" kc_netto_min="2694"/>
<VetaUA c_radku="40" kc_brutto="1539" kc_netto="1539" kc_netto_min="1347"/>
<VetaUA c_radku="46" kc_brutto="9234" kc_netto="9234" kc_netto_min="8082"/>
<VetaUA c_radku="57" kc_brutto="9234" kc_netto="9234" kc_netto_min="8082"/>
<VetaUA c_radku="58" kc_brutto="9234" kc_netto="9234" kc_netto_min="8082"/>
<VetaUA c_radku="71" kc_brutto="4976" kc_netto="4976" kc_netto_min="4221"/>
<VetaUA c_radku="73" kc_brutto="4976" kc_netto="4976" kc_netto_min="4221"/>
<VetaUA c_radku="74" kc_brutto="256" kc_netto="256" kc_netto_min="224"/>
<VetaUA c_radku="75" kc_brutto="256" kc_netto="256" kc_netto_min="224"/>
<VetaUB c_radku="1" kc_sled="46170" kc_min="40410"/>
<VetaUB c_radku="2" kc_sled="5130" kc_min="4490"/>
<VetaUB c_radku="3" kc_sled="28215" kc_min="25144"/>
<VetaUB c_radku="4" kc_sled="4104" kc_min="3592"/>
<VetaUB c_radku="5" kc_sled="16416" kc_min="14817"/>
<VetaUB c_radku="6" kc_sled="7695" kc_min="6735"/>
<VetaUB c_radku="9" kc_sled="15134" kc_min="13246"/>
<VetaUB c_radku="10" kc_sled="11286" kc_min="9878"/>
<VetaUB c_radku="11" kc_sled="3848" kc_min="3368"/>
<VetaUB c_radku="12" kc_sled="3848" kc_min="3368"/>
<VetaUB c_radku="14" kc_sled="2052" kc_min="1796"/>
<VetaUB c_radku="15" kc_sled="2052" kc_min="1796"/>
<VetaUB c_radku="16" kc_sled="2052" kc_min="1796"/>
<VetaUB c_radku="24" kc_sled="256" kc_min="224"/>
<VetaUB c_radku="27" kc_sled="256" kc_min="224"/>
<VetaUB c_radku="30" kc_sled="5643" kc_min="4490"/>
<VetaUB c_radku="43" kc_sled="254" kc_min="242"/>
<VetaUB c_radku="45" kc_sled="254" kc_min="242"/>
<VetaUB c_radku="48" kc_sled="-254" kc_min="-242"/>
<VetaUB c_radku="49" kc_sled="5389" kc_min="4248"/>
<VetaUB c_radku="50" kc_sled="1024" kc_min="807"/>
<VetaUB c_radku="51" kc_sled="1024" kc_min="807"/>
<VetaUB c_radku="53" kc_sled="4365" kc_min="3441"/>
<VetaUB c_radku="55" kc_sled="4365" kc_min="3441"/>
<VetaUD c_radku="1" kc_sled="37038" kc_min="32283"/>
<VetaUD c_radku="2" kc_sled="25008" kc_min="20879"/>
<VetaUD c_radku="3" kc_sled="2000" kc_min="2000"/>
<VetaUD c_radku="4" kc_sled="2000" kc_min="2000"/>
<VetaUD c_radku="18" kc_sled="18643" kc_min="15438"/>
<VetaUD c_radku="19" kc_sled="18643" kc_min="15438"/>
<VetaUD c_radku="22" kc_sled="4365" kc_min="3441"/>
<VetaUD c_radku="24" kc_sled="12030" kc_min="11404"/>
<VetaUD c_radku="30" kc_sled="12030" kc_min="11404"/>
<VetaUD c_radku="31" kc_sled="3386" kc_min="3233"/>
<VetaUD c_radku="35" kc_sled="3386" kc_min="3233"/>
<VetaUD c_radku="46" kc_sled="8644" kc_min="8171"/>
<VetaUD c_radku="50" kc_sled="1693" kc_min="1616"/>
<VetaUD c_radku="52" kc_sled="5925" kc_min="5657"/>
<VetaUD c_radku="56" kc_sled="1026" kc_min="898"/>
<VetaUD c_radku="59" kc_sled="1026" kc_min="898"/>
</DPPDP9></Pisemnost>

<?xml version="1.0" encoding="UTF-8"?>
<Pisemnost><DPPDP9>
<VetaD uv_vyhl="500" uz_rad="T" zdobd_od="1.1.2023" d_uv="31.12.2023" dapdpp_forma="B" c_nace="107100"/>
<VetaP rod_c="99000029" zkrobchjm="Smyšlená pekárna a.s."/>
<VetaUA c_radku="1" kc_brutto="37520" kc_korekce="5237" kc_netto="32283" kc_netto_min="28743"/>
<VetaUA c_radku="3" kc_brutto="20952" kc_korekce="5237" kc_netto="15715" kc_netto_min="14070"/>
<VetaUA c_radku="4" kc_brutto="598" kc_korekce="149" kc_netto="449" kc_netto_min="402"/>
<VetaUA c_radku="6" kc_brutto="598" kc_korekce="149" kc_netto="449" kc_netto_min="402"/>
<VetaUA c_radku="7" kc_brutto="598" kc_korekce="149" kc_netto="449" kc_netto_min="402"/>
<VetaUA c_radku="14" kc_brutto="20354" kc_korekce="5088" kc_netto="15266" kc_netto_min="13668"/>
<VetaUA c_radku="15" kc_brutto="11973" kc_korekce="2993" kc_netto="8980" kc_netto_min="8040"/>
<VetaUA c_radku="17" kc_brutto="11973" kc_korekce="2993" kc_netto="8980" kc_netto_min="8040"/>
<VetaUA c_radku="18" kc_brutto="8381" kc_korekce="2095" kc_netto="6286" kc_netto_min="5628"/>
<VetaUA c_radku="37" kc_brutto="16344" kc_netto="16344" kc_netto_min="14472"/>
<VetaUA c_radku="38" kc_brutto="4041" kc_netto="4041" kc_netto_min="3618"/>
<VetaUA c_radku="39" kc_brutto="2694" kc_netto="2694" kc_netto_min="2412"/>
<VetaUA c_radku="40" kc_brutto="1347" kc_netto="1347" kc_netto_min="1206"/>
<VetaUA c_radku="46" kc_brutto="8082" kc_netto="8082" kc_netto_min="7236"/>
<VetaUA c_radku="57" kc_brutto="8082" kc_netto="8082" kc_netto_min="7236"/>
<VetaUA c_radku="58" kc_brutto="8082" kc_netto="8082" kc_netto_min="7236"/>
<VetaUA c_radku="71" kc_brutto="4221" kc_netto="4221" kc_netto_min="3618"/>
<VetaUA c_radku="73" kc_brutto="4221" kc_netto="4221" kc_netto_min="3618"/>
<VetaUA c_radku="74" kc_brutto="224" kc_netto="224" kc_netto_min="201"/>
<VetaUA c_radku="75" kc_brutto="224" kc_netto="224" kc_netto_min="201"/>
<VetaUB c_radku="1" kc_sled="40410" kc_min="36180"/>
<VetaUB c_radku="2" kc_sled="4490" kc_min="4020"/>
<VetaUB c_radku="3" kc_sled="25144" kc_min="22914"/>
<VetaUB c_radku="4" kc_sled="3592" kc_min="3216"/>
<VetaUB c_radku="5" kc_sled="14817" kc_min="13668"/>
<VetaUB c_radku="6" kc_sled="6735" kc_min="6030"/>
<VetaUB c_radku="9" kc_sled="13246" kc_min="11859"/>
<VetaUB c_radku="10" kc_sled="9878" kc_min="8844"/>
<VetaUB c_radku="11" kc_sled="3368" kc_min="3015"/>
<VetaUB c_radku="12" kc_sled="3368" kc_min="3015"/>
<VetaUB c_radku="14" kc_sled="1796" kc_min="1608"/>
<VetaUB c_radku="15" kc_sled="1796" kc_min="1608"/>
<VetaUB c_radku="16" kc_sled="1796" kc_min="1608"/>
<VetaUB c_radku="24" kc_sled="224" kc_min="201"/>
<VetaUB c_radku="27" kc_sled="224" kc_min="201"/>
<VetaUB c_radku="30" kc_sled="4490" kc_min="3618"/>
<VetaUB c_radku="43" kc_sled="242" kc_min="241"/>
<VetaUB c_radku="45" kc_sled="242" kc_min="241"/>
<VetaUB c_radku="48" kc_sled="-242" kc_min="-241"/>
<VetaUB c_radku="49" kc_sled="4248" kc_min="3377"/>
<VetaUB c_radku="50" kc_sled="807" kc_min="642"/>
<VetaUB c_radku="51" kc_sled="807" kc_min="642"/>
<VetaUB c_radku="53" kc_sled="3441" kc_min="2735"/>
<VetaUB c_radku="55" kc_sled="3441" kc_min="2735"/>
<VetaUD c_radku="1" kc_sled="32283" kc_min="28743"/>
<VetaUD c_radku="2" kc_sled="20879" kc_min="17487"/>
<VetaUD c_radku="3" kc_sled="2000" kc_min="2000"/>
<VetaUD c_radku="4" kc_sled="2000" kc_min="2000"/>
<VetaUD c_radku="18" kc_sled="15438" kc_min="12752"/>
<VetaUD c_radku="19" kc_sled="15438" kc_min="12752"/>
<VetaUD c_radku="22" kc_sled="3441" kc_min="2735"/>
<VetaUD c_radku="24" kc_sled="11404" kc_min="11256"/>
<VetaUD c_radku="30" kc_sled="11404" kc_min="11256"/>
<VetaUD c_radku="31" kc_sled="3233" kc_min="3216"/>
<VetaUD c_radku="35" kc_sled="3233" kc_min="3216"/>
<VetaUD c_radku="46" kc_sled="8171" kc_min="8040"/>
<VetaUD c_radku="50" kc_sled="1616" kc_min="1608"/>
<VetaUD c_radku="52" kc_sled="5657" kc_min="5628"/>
<VetaUD c_radku="56" kc_sled="898" kc_min="804"/>
<VetaUD c_radku="59" kc_sled="898" kc_min="804"/>
</DPPDP9></Pisemnost>

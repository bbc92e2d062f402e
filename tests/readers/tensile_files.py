"""Synthetic exports in the shapes that testing machines write."""

# Shares of the peak load, from the start of a test to the break.
SHAPE = (0, 0.1, 0.25, 0.4, 0.55, 0.68, 0.79, 0.88, 0.94, 0.98, 1, 0.99, 0.96, 0.9, 0.02)


def curve(line, *peaks, mark=".", start=0.0, shape=SHAPE):
    """Rows from a template in which {t} is time, {x} travel and {0}, {1}, ... are loads."""

    def spelt(value):
        return f"{value:.4f}".replace(".", mark)

    return "".join(
        line.format(*(spelt(p * share) for p in peaks), t=spelt(start + n / 2), x=spelt(n / 50))
        + "\n"
        for n, share in enumerate(shape)
    )


PLAIN = "Time (s),Extension (mm),Load (N)\n" + curve("{t},{x},{0}", 20000)

# name: (text, {label: strength in MPa}). Each is read without a question.
CLEAR = {
    "label, value, unit above a curve": (
        'Specimen properties : Specimen label,"hub"\n'
        "Specimen properties : Geometry,Circular\n"
        'Specimen properties : Width,"3.00000",mm\nSpecimen properties : Thickness,"1.0",mm\n'
        'Specimen properties : Diameter,"10.00000",mm\n'
        'Specimen properties : Final diameter,"8.00000",mm\n'
        'Specimen properties : Final area,"50.3",mm^2\n'
        'Break (Standard) : Load at Break (Standard),"18000",N\n'
        'Load at Maximum Strain 1,"17000",N\nControl mode,Load\nTest : Rate 1,"2.0",mm/min\n\n'
        "Time,Extension,Load\n(s),(mm),(N)\n" + curve('"{t}","{x}","{0}"', 20000),
        {"hub": 254.65},
    ),
    "label, unit, value in US units": (
        'Specimen properties : Width,(in),"0.5"\nSpecimen properties : Thickness,(in),"0.25"\n\n'
        ",Time,Displacement,Force\n,(s),(in),(lbf)\n" + curve(',"{t}","{x}","{0}"', 4450),
        {"1": 245.45},
    ),
    "results and stacked curves": (
        'Test : Rate 1,Specimen properties : Diameter\n(mm/min),(mm)\n"2.0","12.0"\n\n'
        "Results Table 1\n,Specimen label,Diameter,Modulus (Automatic),Maximum Force,"
        "Tensile stress at Maximum Force,Tensile stress at Break (Standard)\n"
        ',,(mm),(MPa),(kN),(MPa),(MPa)\n"1","hub","10.00","110000","20.00","254.65","229"\n'
        '"2","rim","10.00","-----","21.00","267.38","240"\n'
        '"Mean","","10.00","110000","20.50","261.01","235"\n'
        '"Standard deviation","","0.00","-----","0.71","9.00","8"\n\n'
        "1,Time,Displacement,Force\n,(s),(mm),(kN)\n"
        + curve(',"{t}","{x}","{0}"', 20)
        + "\n2,Time,Displacement,Force\n,(s),(mm),(kN)\n"
        + curve(',"{t}","{x}","{0}"', 21),
        {"hub": 254.65, "rim": 267.38},
    ),
    "two results tables about the same bars": (
        "Results Table 1\n,Width,Thickness\n,(mm),(mm)\n1,10,4\n2,10,5\n\n"
        "Results Table 2\n,Maximum Load\n,(N)\n1,10000\n2,13000\n",
        {"1": 250, "2": 260},
    ),
    "one curve with the results of the whole batch": (
        ",Maximum Force,Tensile strength\n,(N),(MPa)\n1,19000,237.5\n2,20000,250\n\n" + PLAIN,
        {"1": 237.5, "2": 250},
    ),
    "units inside the names": (
        '"Area:",80.000000,"mm*mm"\n"Time sec","Extension mm","Load N","Strain [Exten.] %"\n'
        + curve("{t},{x},{0},{x}", 20000),
        {"1": 250},
    ),
    "German, with a preload in MPa": (
        '"Probenkennung"\t"N7"\n"Probendicke"\t4\t"mm"\n"Probenbreite"\t20,0\t"mm"\n'
        '"Vorkraft"\t2\t"MPa"\n"Kraftaufnehmer"\t"100 kN"\n"Bemerkung"\t""\n'
        '"Prüfzeit"\t"Standardkraft"\t"Breitenänderung"\n"s"\t"N"\t"mm"\n'
        + curve("{t}\t{0}\t{x}", 20000, mark=","),
        {"N7": 250},
    ),
    "a force in N/mm2": (
        "Dehnung;Standardkraft\n%;N/mm²\n" + curve("{x};{0}", 251.5, mark=","),
        {"1": 251.5},
    ),
    "a maximum force in N/mm2": (
        "Nr;Höchstkraft;Bruchkraft;E-Modul\n;N/mm2;N/mm2;N/mm2\n1;251,5;240;110000\n",
        {"1": 251.5},
    ),
    "ISO symbols with statistics": (
        ";d0;S0;mE;Rp0.2;Rm;Fm;A;Su\n;mm;mm²;GPa;MPa;MPa;kN;%;mm²\n"
        "Probe 1;10;78,54;110;200;254,6;20,00;1,2;70\nProbe 2;10;78,54;111;205;267,4;21,00;1,1;71\n"
        "x;10;78,54;110;202;261,0;20,5;1,1;70\ns;0;0;1;3;9;0,7;0,1;1\nν [%];0;0;1;1;3;3;6;1\n",
        {"Probe 1": 254.6, "Probe 2": 267.4},
    ),
    "header lines without the separator": (
        "Probenbreite b0   20,00 mm\nProbendicke a0 4,00 mm\n\nWeg [mm];Kraft [kN]\n"
        + curve("{x};{0}", 20, mark=","),
        {"1": 250},
    ),
    "a set point beside the force": (
        "Durchmesser\t10,0\tmm\nLaufzeit\tCh 1 Kraft Sollwert\tCh 1 Kraft\ns\tkN\tkN\n"
        + curve("{t}\t{0}\t{1}", 25, 20, mark=","),
        {"1": 254.65},
    ),
    "French results": (
        "Éprouvette;Section initiale (mm²);Limite d'élasticité (MPa);Force maximale (daN);"
        "Résistance à la traction (MPa);Contrainte à la rupture (MPa)\n"
        "A;80;200;2 000;250,0;240\nB;80;205;2 080;260,0;251\nMoyenne;80;202;2 040;255,0;245\n"
        "Écart-type;0;3;57;7,1;8\n",
        {"A": 250, "B": 260},
    ),
    "Polish curve": (
        'Właściwości próbki : Etykieta próbki;"P1"\nWłaściwości próbki : Szerokość;"20,00000";mm\n'
        'Właściwości próbki : Grubość;"4,00000";mm\n\n'
        "Czas;Obciążenie;Naprężenie przy rozciąganiu\n(s);(N);(MPa)\n"
        + curve('"{t}";"{0}";"{1}"', 20000, 250, mark=","),
        {"P1": 250},
    ),
    "Japanese sizes, results and curves": (
        "試験名,引張\n試験日,2026/03/04\n\n試験片形状:,平板\n名前,厚さ,幅,標点距離\n単位,mm,mm,mm\n"
        "1 _ 1,4.0000,20.0000,50.0000\n1 _ 2,4.0000,21.0000,50.0000\n\n"
        "名前,最大点_試験力,破断点_応力\nﾊﾟﾗﾒｰﾀ,全ｴﾘｱで計算,感度: 10\n合否判定,,\n単位,N,N/mm2\n"
        "1 _ 1,20000.0,230\n1 _ 2,21840.0,240\n平均,20920.0,235\n標準偏差,1301.0,7\n\n"
        "1 _ 1\n時間,試験力,ｽﾄﾛｰｸ,\nsec,N,mm,\n"
        + curve("{t},{0},{x},", 20000)
        + "1 _ 2\n時間,試験力,ｽﾄﾛｰｸ,\nsec,N,mm,\n"
        + curve("{t},{0},{x},", 21840),
        {"1 _ 1": 250, "1 _ 2": 260},
    ),
    "rows of parameters under the names": (
        '"Name","Max_Force","Max_Stress","Max_Stroke Strain","Break_Stress"\n'
        '"Parameters","Calc. at Entire Areas","Calc. at Entire Areas","","Sensitivity: 10"\n'
        '"Unit","N","N/mm2","%","N/mm2"\n"1 - 1","20000.0","250.000","1.2","-.-"\n'
        '"1 - 2","20800.0","260.000","1.3","200"\n"Average","20400.0","255.000","1.25","200"\n',
        {"1 - 1": 250, "1 - 2": 260},
    ),
    "curves side by side, of unequal length": (
        '"hub",,,,"rim",,,\n'
        + ",".join(['"Time","Force","Force","Stress"'] * 2)
        + "\n"
        + ",".join(['"sec","kN","N","N/mm2"'] * 2)
        + "\n"
        + curve("{t},{0},{1},{2},{t},{3},{4},{5}", 20, 20000, 250, 20.8, 20800, 260)
        + ",,,,8,0.1,100,1.25\n",
        {"hub": 250, "rim": 260},
    ),
    "curves under each other with a column of labels": (
        "Specimen,Strain (%),Stress (ksi)\n" + curve("A,{x},{0}", 35.6) + curve("B,{x},{0}", 40),
        {"A": 245.45, "B": 275.79},
    ),
    "curves under each other with only the clock to part them": (
        "Time [s],Stress [MPa]\n" + curve("{t},{0}", 250) + curve("{t},{0}", 260),
        {"1": 250, "2": 260},
    ),
    "curves that each have their header lines": (
        f"Specimen ID,A\nArea,80,mm2\n{PLAIN}Peak Stress,250,MPa\n"
        f"Specimen ID,B\nArea,100,mm2\n{PLAIN}Peak Stress,200,MPa\n",
        {"A": 250, "B": 200},
    ),
    "one curve whose header repeats": (
        "Area\t80\tmm^2\nData Acquisition\t\tTime:\t3.0\ts\nTime\tAxial Force\ns\tN\n"
        + curve("{t}\t{0}", 20000, shape=SHAPE[:7])
        + "\nData Acquisition\t\tTime:\t7.0\ts\nTime\tAxial Force\ns\tN\n"
        + curve("{t}\t{0}", 20000, shape=SHAPE[7:-1], start=3.5)
        + "\nData Acquisition\t\tTime:\t7.5\ts\nTime\tAxial Force\ns\tN\n7.5\t3\n",
        {"1": 250},
    ),
    "a remark inside a curve": (
        "Time (s),Stress (MPa)\n"
        + curve("{t},{0}", 250, shape=SHAPE[:7])
        + "Extensometer removed\n"
        + curve("{t},{0}", 250, shape=SHAPE[7:], start=3.5),
        {"1": 250},
    ),
    "label and value in one cell": (
        '"File Path: C:\\runs\\7.txt"\n"Test Run: rim 7"\n"Date: 1/22/2026 2:52:17 PM"\n'
        "Diameter: 10 mm\n\nCrosshead ,Load ,Time \nmm,kN,sec\n" + curve("{x},{0},{t}", 20),
        {"rim 7": 254.65},
    ),
    "true stress beside engineering stress": (
        "True strain,True stress (MPa),Eng. strain,Eng. stress (MPa)\n"
        + curve("{x},{0},{x},{1}", 300, 250),
        {"1": 250},
    ),
    "names on two rows": (
        "True,True,Engineering,Engineering\nStrain,Stress,Strain,Stress\n%,MPa,%,MPa\n"
        + curve("{x},{0},{x},{1}", 300, 250),
        {"1": 250},
    ),
    "columns aligned with spaces": (
        "# Diameter = 10.0 mm\n\nTime [s]   Axial load [kN]   Stroke [mm]\n"
        + curve("  {t}   {0}   {x}", 20),
        {"1": 254.65},
    ),
    "a size in a column beside the curve": (
        "time_s,load_kN,area_mm2\n" + curve("{t},{0},80", 20),
        {"1": 250},
    ),
    "a time stamp on each sample": (
        "Area (mm²);80\nTimestamp;Force (kgf)\n" + curve("2026-03-04 10:00:00;{0}", 2000, mark=","),
        {"1": 245.17},
    ),
    "an unknown language with known units": (
        "Aika;Voima;Siirtymä\n(s);(N);(mm)\n" + curve("{t};{0};{x}", 20000) + "Area;80;mm2\n",
        {"1": 250},
    ),
    "a table on its side": (
        "Specimen,,A,B,C\nDiameter,mm,10,10,10\nYield strength,MPa,200,201,202\n"
        "Ultimate Force,kip,4.5,4.6,4.7\n",
        {"A": 254.86, "B": 260.53, "C": 266.19},
    ),
    "only labelled lines": (
        "Specimen: A\nUltimate tensile strength: 35600 psi\nBreak stress: 30000 psi\n\n"
        "Specimen: B\nUltimate tensile strength: 36000 psi\nBreak stress: 31000 psi\n",
        {"A": 245.45, "B": 248.21},
    ),
    "results with limits beside them": (
        "Test No,Rm min [MPa],Stress @ Peak (N/mm²),Stress @ Yield (N/mm²),Force @ Peak (mN)\n"
        "1,207,250,200,20000000\n2,207,260,210,20800000\nMin,207,250,200,20000000\n"
        "Mean,207,255,205,20400000\nS.D.,0,7,7,565685\nC. of V.,0,2.7,3.4,2.7\n",
        {"1": 250, "2": 260},
    ),
    "bars named like symbols": (
        "Bar,UTS (MPa)\nS1,250\nS2,251\nB0,252\nA,253\nN,254\nT,255\n",
        {"S1": 250, "S2": 251, "B0": 252, "A": 253, "N": 254, "T": 255},
    ),
    "units beside the values": (
        "Sample,Tensile strength\nA,245.5 MPa\nB,35.6 ksi\n",
        {"A": 245.5, "B": 245.45},
    ),
    "a bar's name directly between its results and its curve": (
        "Name,Max_Stress\nUnits,N/mm2\n1 - 1,250\n1- 1\n" + PLAIN,
        {"1 - 1": 250},
    ),
    "one column of strengths": ("Rm [MPa]\n245,5\n250,1\n", {"1": 245.5, "2": 250.1}),
    "statistics in an unknown language": (
        ",Rm\n,MPa\n1,250\n2,260\nKeskiarvo,255\nKeskihajonta,7.1\n",
        {"1": 250, "2": 260},
    ),
}

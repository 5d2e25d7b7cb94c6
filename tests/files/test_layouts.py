"""Synthetic files in the layouts that instruments and simulators write. Each holds the same curve first."""

import subprocess

import numpy as np
import pytest

from uqcore import InputError
from uqcore.files import SourceFile, read

X = np.arange(1.0, 25.0) / 2
Y = np.round(-30 + 11 * np.sin(2.1 * np.arange(24)), 3)
Z = np.round(100 * np.cos(1.3 * np.arange(24)), 2)
COLUMNS = {"x": X, "hz": X * 1e6, "s": X / 1e6, "y": Y, "z": Z, "i": np.arange(24)}


def rows(template, comma=False, **columns):
    columns = COLUMNS | columns
    lines = (template.format(**{key: values[i] for key, values in columns.items()}) for i in range(24))
    text = "".join(line + "\n" for line in lines)
    return text.replace(".", ",") if comma else text


def beside(settings, template, empty):
    """Settings in the first columns of the first rows."""
    lines = rows(template).splitlines()
    lead = settings + [empty] * (len(lines) - len(settings))
    return "".join(line.replace("@", left) + "\n" for left, line in zip(lead, lines, strict=True))


def spaced(text):
    return "\n".join(line + "\n" * (number % 7 == 3) for number, line in enumerate(text.split("\n")))


def parse(text):
    return read(SourceFile(name="synthetic.csv", data=text.encode()))


TDS = ["Record Length,2.400000e+01,", "Sample Interval,5.000000e-07,", "Trigger Point,1.2e+01,", ",,", ",,"]
TDS += ["Source,CH2,", "Vertical Units,V,", "Vertical Scale,2.0e+00,", "Horizontal Units,s,", "Pt Fmt,Y,"]
TDS += ["Yzero,0.000000e+00,", "Probe Atten,1.000000e+01,", "Firmware Version,FV:v22.11,"]
DPO = ['"Record Length",24,"Points"', '"Sample Interval",5e-007,s', '"Trigger Point",12,"Samples"', '"",,']
FSV = "Type;FSV-7;\nVersion;3.40;\nCenter Freq;6250000,000000;Hz\nx-Axis;LIN;\nRef Level;-10,0;dBm\n"
CST = '#Parameters = {{h=1.6; w={}}}\n#"Frequency / MHz"\t"S1,1 (1) [Magnitude in dB]"\n#-----------------\n'
PNA = "BEGIN CH{}_DATA\nFreq(Hz),S21(DB),S21(DEG)\n"
STEP = "Step Information: R={}  (Run: 1/2)\n"

# text, x unit, y unit, names of all traces (or their count)
LAYOUTS = {
    "R&S spectrum analyser, decimal commas": (
        FSV
        + "Trace 1:;;\nTrace Mode;CLR/WRITE;\nDetector;AUTOPEAK;\nx-Unit;Hz;\ny-Unit;dBm;\nValues;24;\n"
        + rows("{hz:.6f};{y};{z}", comma=True),
        "Hz",
        "dBm",
        2,
    ),
    "R&S zero span": (
        FSV + "Span;0;Hz\nx-Unit;s;\ny-Unit;dBm;\nValues;24;\n" + rows("{s};{y};"),
        "s",
        "dBm",
        1,
    ),
    "R&S receiver, stacked traces": (
        "Type;ESR-7;\nScan 1:\nStart;500000.000000;Hz\nStop;12000000.000000;Hz\nStep;500000.000000;Hz\n"
        "TRACE 1:\nTrace Mode;MAX HOLD;\nx-Unit;Hz;\ny-Unit;dBµV;\nValues;24;\n"
        + rows("{hz:.6f};{y};")
        + "TRACE 2:\nTrace Mode;BLANK;\nTRACE 3:\nTrace Mode;AVERAGE;\nx-Unit;Hz;\ny-Unit;dBµV;\nValues;24;\n"
        + rows("{hz:.6f};{z};"),
        "Hz",
        "dBuV",
        ["TRACE 1", "TRACE 3"],
    ),
    "R&S network analyser": (
        "# Version 1.00\n#\nfreq[Hz];db:Trc1_S21;ang:Trc1_S21;\n" + rows("{hz:.15E};{y:.15E};{z:.15E};"),
        "Hz",
        "dB",
        ["db:Trc1_S21", "ang:Trc1_S21"],
    ),
    "R&S handheld": (
        "Name;Sweep;;\nDate;3/4/2020;;\nTime;10:11:12;;\nCenter Frequency;6250000;Hz;\nSpan;11500000;Hz;\n\n"
        "Freq. [Hz];Magnitude [dBm];;\n" + rows("{hz:.0f};{y};;", comma=True),
        "Hz",
        "dBm",
        ["Magnitude [dBm]"],
    ),
    "R&S oscilloscope": ("in s,C1 in V,C2 in A\n" + rows("{s:.7E},{y:.6E},{z}"), "s", "V", 2),
    "CST, two runs": (
        CST.format(3) + rows("{x:.13f}\t{y}") + CST.format(4) + rows("{x:.13f}\t{z}"),
        "Hz",
        "dB",
        ["S1,1 (1) [Magnitude in dB] (w=3)", "S1,1 (1) [Magnitude in dB] (w=4)"],
    ),
    "CST plot data": (
        f"        Frequency / MHz                S1,1/abs,dB\n{'-' * 70}\n"
        + rows("{x:25g}{y:25}")
        + f"\n\n        Frequency / MHz                S2,1/abs,dB\n{'-' * 70}\n"
        + rows("{x:25g}{z:25}"),
        "Hz",
        "dB",
        ["S1,1/abs,dB", "S2,1/abs,dB"],
    ),
    "HFSS, constant variable first": (
        '"$len [mm]","Freq [MHz]","dB(S(1,1)) []"\n' + rows("12.5,{x:g},{y}"),
        "Hz",
        "dB",
        ["dB(S(1,1))"],
    ),
    "HFSS, swept variable": (
        '"w [mm]","Freq [MHz]","dB(S(1,1)) []"\n' + rows("1,{x:g},{y}") + rows("2.5,{x:g},{z}"),
        "Hz",
        "dB",
        ["dB(S(1,1)) (w = 1 mm)", "dB(S(1,1)) (w = 2.5 mm)"],
    ),
    "HFSS, variable swept within each frequency": (
        '"Freq [MHz]","Phi [deg]","dB(GainTotal) []"\n' + rows("{x:g},0,{y}\n{x:g},90,{z}"),
        "Hz",
        "dB",
        ["dB(GainTotal) (Phi = 0 deg)", "dB(GainTotal) (Phi = 90 deg)"],
    ),
    "HFSS, families side by side": (
        '"Freq [MHz]","dB(S(1,1)) [] - r=\'8mm\'","dB(S(1,1)) [] - r=\'9mm\'"\n' + rows("{x:g},{y},{z}"),
        "Hz",
        "dB",
        ["dB(S(1,1)) - r='8mm'", "dB(S(1,1)) - r='9mm'"],
    ),
    "COMSOL text": (
        "% Model:              horn.mph\n% Dimension:          1\n% Nodes:              24\n"
        "% freq (MHz)             S-parameter, dB, 11 component (dB) \n" + rows("{x:<25g}{y}"),
        "Hz",
        "dB",
        ["S-parameter, dB, 11 component (dB)"],
    ),
    "COMSOL table, names one space apart": (
        "% Table: 1\n% freq (MHz)             S-parameter, 11 component (dB) S-parameter, 21 component (dB)\n"
        + rows("{x:<25g}{y:<25}{z}"),
        "Hz",
        "dB",
        ["S-parameter, 11 component (dB)", "S-parameter, 21 component (dB)"],
    ),
    "COMSOL csv": (
        '% Model,horn.mph\n% Date,"Jan 5 2020, 10:00"\n% Nodes,24\n% freq (MHz),S-parameter, dB (dB)\n'
        + rows("{x:g},{y}"),
        "Hz",
        "dB",
        ["S-parameter, dB (dB)"],
    ),
    "COMSOL complex": (
        "% freq (MHz)   emw.S11 (1)\n" + rows("{x:<15g}{y}{z:+}i"),
        "Hz",
        "",
        ["Re(emw.S11 (1))", "Im(emw.S11 (1))", "emw.S11 (1)", "emw.S11 (1) phase"],
    ),
    "LTspice, steps": (
        "Freq.\tV(out)\n"
        + STEP.format("1K")
        + rows("{hz:e}\t({y:e}dB,{z:e}°)")
        + STEP.format("2K")
        + rows("{hz:e}\t({z:e}dB,{y:e}°)"),
        "Hz",
        "dB",
        ["V(out) (R=1K)", "V(out) phase (R=1K)", "V(out) (R=2K)", "V(out) phase (R=2K)"],
    ),
    "LTspice, cartesian": (
        "Freq.\tV(a)\n" + rows("{hz:e}\t{y:e},{z:e}"),
        "Hz",
        "V",
        ["Re(V(a))", "Im(V(a))", "V(a)", "V(a) phase"],
    ),
    "LTspice, transient": ("time\tV(s)\tI(R1)\n" + rows("{s:e}\t{y:e}\t{z:e}"), "s", "V", ["V(s)", "I(R1)"]),
    "Bode 100": (
        'Frequency (Hz);"Trace 1: Gain: Magnitude (dB)";Trace 2: Gain: Phase (°)\n'
        + rows("{hz:.0f};{y};{z}", comma=True),
        "Hz",
        "dB",
        2,
    ),
    "Siglent oscilloscope": (
        "Record Length,Analog:24\nSample Rate,2000000.0\nVertical Scale,CH1: 0.05\nSource,CH1\nSecond,Volt\n"
        + rows("{s:.11f},{y},"),
        "s",
        "V",
        1,
    ),
    "Siglent oscilloscope, units in the settings": (
        "Vertical Units,CH1:V,CH2:A\nHorizontal Units,s\nSource,CH1,CH2\nSecond,Value,Value\n"
        + rows("{s:.11f},{y},{z}"),
        "s",
        "V",
        2,
    ),
    "Siglent analyser, x before each trace": (
        "Machine Module,SSA3021X\nY Axis Unit,dBm\nNumber of Points,24\nTrace Name,Trace A,,Trace B\n"
        "Trace Data\n" + rows("{hz:.0f},{y},{hz:.0f},{z}"),
        "",
        "dBm",
        2,
    ),
    "LeCroy": (
        "LECROYWR640Zi,60000,Waveform\nSegments,1,SegmentSize,24\nSegment,TrigTime,TimeSinceSegment1\n"
        "#1,01-Jan-2020 10:00:00,0                 \nTime,Ampl\n" + rows("{s:.7e},{y}"),
        "s",
        "",
        ["Ampl"],
    ),
    "LeCroy, spaces": (
        "LECROYWR640Zi 60000 Waveform\nSegments 1 SegmentSize 24\nSegment TrigTime TimeSinceSegment1\n"
        "#1 01-Jan-2020 10:00:00 0\nTime Ampl\n" + rows("{s:.7e} {y}"),
        "s",
        "",
        ["Ampl"],
    ),
    "Tektronix TDS": (beside(TDS, "@,  {s:015.12f},  {y:09.5f},", ",,"), "s", "V", ["CH2"]),
    "Tektronix TDS, two channels": (beside(TDS, "@,{s:.12f},{y},,@,{s:.12f},{z},", ",,"), "s", "V", 2),
    "Tektronix DPO": (beside(DPO, "@,{s:.8e},{y}", ",,"), "s", "", 1),
    "Tektronix 5 Series": (
        "Model,MSO54\nChannel,CH1\nHorizontal Units,s\nSample Interval,5e-07\nZero Index,0\n"
        "Vertical Units,V\n\nLabels,\nTIME,CH1\n" + rows("{s:.8e},{y}"),
        "s",
        "V",
        ["CH1"],
    ),
    "settings to the right": (
        beside(["Points,24", "Gain,2.5", "Y Units,dBm"], "{x},{y},,@", ","),
        "",
        "dBm",
        1,
    ),
    "PicoScope": (
        "Time;Channel A;Channel B\n(us);(mV);(V)\n\n" + rows("{x:.8f};{y:.8f};{z:.8f}", comma=True),
        "s",
        "mV",
        ["Channel A", "Channel B"],
    ),
    "Rigol, index with start and increment": (
        "X,CH1,Start,Increment,\nSequence,Volt,5.000000e-07,5.000000e-07\n" + rows("{i},{y:e},"),
        "s",
        "V",
        ["CH1"],
    ),
    "Rigol, no x column": (
        "CH1V,t0 =5.000000e-07, tInc = 5.000000e-07,\n" + rows("{y:e},,"),
        "s",
        "V",
        ["CH1V"],
    ),
    "Rigol, older": (
        "X,CH1,CH2,\nSecond,Volt,Volt,\n" + rows("{s:e},{y:e},{z:e},"),
        "s",
        "V",
        ["CH1", "CH2"],
    ),
    "Anritsu handheld": (
        "CENTER_FREQ=6.25\nSPAN=11.5\n# Begin TRACE A Data\n"
        + rows("P_{i}={y:.6f} , {x:.6f} MHz")
        + "# Data Done\n",
        "Hz",
        "",
        ["TRACE A"],
    ),
    "Anritsu handheld, unit cells": (
        "SPAN,11.5\n# Begin TRACE A Data\n" + rows("P_{i}, {y:.6f} , {x:.6f} , MHz"),
        "Hz",
        "",
        ["TRACE A"],
    ),
    "Anritsu network analyser": (
        "MS46122B\n!IF.BANDWIDTH: 1KHZ\nPNT,FREQ1.MHZ,LOGMAG1,FREQ2.MHZ,LOGMAG2\n"
        + rows("{n},{x},{y},{x},{z}", n=np.arange(1, 25)),
        "Hz",
        "dB",
        ["LOGMAG1", "LOGMAG2"],
    ),
    "FieldFox": (
        "! FILETYPE CSV\n! VERSION 1.0,1\n! TIMESTAMP Monday, 01 June 2020 10:00:00\n! CORRECTION \n"
        "! DATA Freq,SA Clear-Write,SA Max Hold\n! FREQ UNIT Hz\n! DATA UNIT dBm\nBEGIN\n"
        + rows("{hz:.0f},{y},{z}")
        + "END\n",
        "Hz",
        "dBm",
        ["SA Clear-Write", "SA Max Hold"],
    ),
    "Keysight, two channels": (
        PNA.format(1)
        + rows("{hz:.0f},{y},{z}")
        + "END\n\n"
        + PNA.format(2)
        + rows("{hz:.0f},{z},{y}")
        + "END\n",
        "Hz",
        "dB",
        ["S21(DB) (CH1_DATA)", "S21(DEG) (CH1_DATA)", "S21(DB) (CH2_DATA)", "S21(DEG) (CH2_DATA)"],
    ),
    "Keysight ENA": (
        '"# Channel 1"\n"# Trace 1"\nFrequency, Formatted Data, Formatted Data\n'
        + rows("{hz:+.11E}, {y:+.11E}, {z:+.11E}").replace("E+", "E+0"),
        "Hz",
        "",
        ["Formatted Data", "Formatted Data (2)"],
    ),
    "level before frequency": ("Level (dBm),Frequency (MHz)\n" + rows("{y},{x}"), "Hz", "dBm", 1),
    "a unit cell after each number": (rows("{x},MHz,{y},dBm"), "Hz", "dBm", 1),
    "a unit cell after each number, spaces": (rows("{x} MHz   {y} dBm"), "Hz", "dBm", 1),
    "a peak list in the preamble": (
        "Marker;Frequency (Hz);Level\n1;2000000;-20\n2;5000000;-25\n3;9000000;-29\n\n"
        "Frequency (Hz);Level (dBm)\n" + rows("{hz};{y}"),
        "Hz",
        "dBm",
        1,
    ),
    "a correction table of the same width in the preamble": (
        "Transducer\n1,0.5\n6,0.75\n12,1.5\n\nf (MHz),Level (dBm)\n" + rows("{x},{y}"),
        "Hz",
        "dBm",
        1,
    ),
    "a preamble table that is nearly as long": (
        "Range,Step,Dwell\n"
        + "".join(f"{i},{i}.5,0.1\n" for i in range(15))
        + "f (MHz),L (dB)\n"
        + rows("{x},{y}"),
        "Hz",
        "dB",
        2 + 1,
    ),
    "a declared separator": ("sep=;\nFreq [MHz];S21 [dB]\n" + rows("{x};{y}", comma=True), "Hz", "dB", 1),
    "quoted decimal commas": (
        '"f/MHz","a/dB"\n' + rows('"{x}"@"{y}"', comma=True).replace("@", ","),
        "Hz",
        "dB",
        1,
    ),
    "thousands separators": ("f (Hz)\tL (dB)\n" + rows("{hz:,.0f}\t{y}"), "Hz", "dB", 1),
    "thousands set off by spaces": (
        "f (Hz);L (dB)\n" + rows("{hz:_.0f};{y}", comma=True).replace("_", "\xa0"),
        "Hz",
        "dB",
        1,
    ),
    "a data frame with its index": (",freq_MHz,s21_dB\n" + rows("{i},{x},{y}"), "Hz", "dB", ["s21_dB"]),
    "a Markdown table": ("| f (MHz) | L (dB) |\n|---|---|\n" + rows("| {x} | {y} |"), "Hz", "dB", 1),
    "a verdict after each row": (
        "f (MHz),E (dBµV/m),Pol,Result\n" + rows("{x},{y},V,PASS"),
        "Hz",
        "dBuV/m",
        1,
    ),
    "a time stamp before each row": (
        "When,f (MHz),L (dB)\n" + rows("2020-01-05 10:00:{i:02},{x},{y}"),
        "Hz",
        "dB",
        1,
    ),
    "a blank line after each row": ("f (MHz),L (dB)\n\n" + rows("{x},{y}\n"), "Hz", "dB", 1),
    "a comment after each row": ("! f(MHz) L(dB)\n" + rows("{x} {y}\n! Gamma 1 2"), "Hz", "dB", 1),
    "tabs as padding": (rows("{x}\t{y}").replace("5\t", "5\t\t"), "", "", 1),
    "traces along rows": (
        "Freq (MHz)," + ",".join(map(str, X)) + "\nS21 (dB)," + ",".join(map(str, Y)),
        "Hz",
        "dB",
        ["S21 (dB)"],
    ),
    "sweeps joined": ("f (MHz),L (dB)\n" + rows("{x},{y}") + rows("{x},{z}"), "Hz", "dB", 2),
    "an unused trace first": ("f (MHz),T1 (dBm),T2 (dBm)\n" + rows("{x},-893.01,{y}"), "Hz", "dBm", 2),
    "a title of numbers and words": (
        "50 Ohm load, run 3\n\nf (MHz) L (dB)\n" + rows("{x} {y}"),
        "Hz",
        "dB",
        1,
    ),
    "upper case": ("FREQUENCY [MHZ];LEVEL [DBµV]\n".upper() + rows("{x};{y}"), "Hz", "dBuV", 1),
    "lower case": ("frequency [mhz];level [dbm]\n" + rows("{x};{y}"), "Hz", "dBm", 1),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layout(layout):
    text, x_unit, y_unit, names = LAYOUTS[layout]
    data = parse(text)
    trace = data.trace()
    assert (trace.x_unit, trace.y_unit) == (x_unit, y_unit)
    x = {"Hz": X * 1e6, "s": X / 1e6, "": X * 1e6 if "analyser" in layout else X}[x_unit]
    np.testing.assert_allclose(trace.x, x, rtol=1e-14)
    assert trace.y.tolist() == Y.tolist()
    found = [trace.name for trace in data.traces]
    assert (len(found) if isinstance(names, int) else found) == names
    assert data.warnings + trace.warnings == ()


@pytest.mark.parametrize(
    "change", [str.upper, str.lower, lambda text: "Cable 3, 2020-01-05\n\n" + text, spaced]
)
def test_layouts_survive_letter_case_titles_and_blank_lines(change):
    for layout, (text, *_) in LAYOUTS.items():
        before, after = parse(text).trace(), parse(change(text)).trace()
        assert (after.x.tolist(), after.y.tolist()) == (before.x.tolist(), before.y.tolist()), layout


def test_later_traces_hold_their_own_numbers():
    for layout in (
        "R&S receiver, stacked traces",
        "HFSS, variable swept within each frequency",
        "sweeps joined",
    ):
        assert parse(LAYOUTS[layout][0]).trace(2).y.tolist() == Z.tolist()
    assert parse(LAYOUTS["Siglent oscilloscope, units in the settings"][0]).trace(2).y_unit == "A"


@pytest.fixture(scope="module")
def low_pass(ngspice, tmp_path_factory):
    folder = tmp_path_factory.mktemp("ngspice")
    (folder / "rc.cir").write_text(
        "rc\nV1 in 0 dc 0 ac 1\nR1 in out 1k\nC1 out 0 100n\n.control\nset filetype=ascii\n"
        "ac dec 40 10 100k\nwrdata plain vdb(out) vp(out)\nprint v(out) > complex\nprint vdb(out) > paged\n"
        "print line frequency vdb(out) > line\nprint line v(out) frequency > complex-line\n"
        "print line vdb(out) > bare-line\n"
        "write raw v(out)\nset wr_vecnames\nwrdata named v(out)\nquit\n.endc\n.end\n"
    )
    subprocess.run([ngspice, "-b", "rc.cir"], cwd=folder, capture_output=True, check=True)
    return folder


@pytest.mark.parametrize("export", ["plain", "complex", "paged", "raw", "named", "line", "complex-line"])
def test_ngspice_exports_give_the_closed_form(low_pass, export):
    data = read(low_pass / export)
    trace = data.trace() if export == "plain" else data.trace().as_quantity("db")
    np.testing.assert_allclose(trace.x, np.logspace(1, 5, 161), rtol=1e-6)
    np.testing.assert_allclose(trace.y, -10 * np.log10(1 + (2e-4 * np.pi * trace.x) ** 2), atol=1e-4)
    assert data.warnings == ()


def test_wrapped_vectors_without_a_scale_keep_their_order_and_warn(low_pass):
    data = read(low_pass / "bare-line")
    assert data.trace().x.tolist() == list(range(161))
    assert data.trace().y.tolist() == read(low_pass / "line").trace().y.tolist()
    assert "No frequency or time was printed" in data.warnings[0]


def test_wrapped_vectors_of_two_analyses_keep_their_own_x(low_pass):
    sweep = "out = (  5.0e+00\t4.0e+00\n\t)\nv-sweep = (  1.0e+00\t2.0e+00\n\t)\n"
    level, out = parse((low_pass / "line").read_text() + sweep).traces
    assert (level.x.size, level.x_unit) == (161, "Hz")
    assert (out.x.tolist(), out.x_unit, out.y.tolist()) == ([1, 2], "V", [5, 4])


def test_wrapped_vectors_beside_a_table_are_left_out(low_pass):
    data = parse((low_pass / "bare-line").read_text() + (low_pass / "paged").read_text())
    assert [trace.x.size for trace in data.traces] == [161]
    assert "from 'print line'" in data.warnings[0]


def test_a_wrapped_vector_cut_short_is_refused(low_pass):
    with pytest.raises(InputError, match=r"'vdb\(out\)' is damaged or cut short"):
        parse((low_pass / "line").read_text()[:-100])

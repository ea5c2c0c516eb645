"""Load files of test rigs and simulators, written from each format's description."""

import struct

import h5py
import numpy as np

TIME = np.arange(50) / 100
FORCE = np.round(40 * np.sin(70 * TIME) + 10, 3)
STROKE = np.round(np.cos(31 * TIME), 3)


def lvm(path, *, x="One", segments=1, headers=True, separator="\t", decimal="."):
    """Tags stand above their channel's values, and the first column is there even when it is empty."""
    lines = [
        ["LabVIEW Measurement", ""],
        ["Writer_Version", "2"],
        ["Separator", "Tab" if separator == "\t" else "Comma"],
    ]
    lines += [["Decimal_Separator", decimal], ["X_Columns", x], ["***End_of_Header***", ""]]

    def row(first, one, other, between=""):
        return [first, one, *([between] if x == "Multi" else []), other]

    def number(value):
        return f"{value:.6f}".replace(".", decimal)

    for n, rows in enumerate(np.split(np.arange(50), segments)):
        lines.append(["", ""])
        if headers or not n:
            lines += [["Notes", "run 7"], ["Channels", "2"], row("Samples", str(len(rows)), str(len(rows)))]
            lines += [["***Start_Special***"], ["Packet_Notes", "1", "2"], ["***End_Special***"]]
            lines += [row("Y_Unit_Label", "kN", "mm"), row("Delta_X", number(0.01), number(0.01))]
            lines += [["***End_of_Header***", ""], [*row("X_Value", "Force", "Stroke", "X_Value"), "Comment"]]
        for at in rows:
            time = "" if x == "No" else number(TIME[at])
            lines.append(row(time, number(FORCE[at]), number(STROKE[at]), time) + ["ok"] * int(at == 3))
    path.write_bytes("".join(separator.join(line) + "\r\n" for line in lines).encode())
    return path


def tdms(path, *, segments=1, scale=None, force=None):
    """A lead-in, the objects with their properties, and the raw data. `scale` is a kind of NI's, which doubles."""

    def text(words):
        return struct.pack("<I", len(words)) + words.encode()

    def value(own):
        if isinstance(own, str):
            return struct.pack("<I", 0x20) + text(own)
        return struct.pack("<Id", 10, own) if isinstance(own, float) else struct.pack("<Ii", 3, own)

    scaled = {"NI_Number_Of_Scales": 1, "NI_Scale[0]_Scale_Type": scale, "NI_Scale[0]_Linear_Slope": 2.0}
    scaled["NI_Scale[0]_Linear_Y_Intercept"] = 0.0
    channels = [
        ("Force", FORCE / (2 if scale else 1), {"unit_string": "kN"} | (scaled if scale else {}) | (force or {})),
        ("Stroke", STROKE, {"unit_string": "mm"}),
    ]
    data = b""
    for rows in np.split(np.arange(50), segments):
        meta = struct.pack("<I", 2)
        for name, _, own in channels:
            own = {"wf_increment": 0.01} | own
            meta += text(f"/'Rig'/'{name}'") + struct.pack("<IIIQI", 20, 10, 1, len(rows), len(own))
            meta += b"".join(text(key) + value(each) for key, each in own.items())
        raw = b"".join(values[rows].astype("<f8").tobytes() for _, values, _ in channels)
        data += b"TDSm" + struct.pack("<IIQQ", 14, 4713, len(meta) + len(raw), len(meta)) + meta + raw
    path.write_bytes(data)
    return path


def uff(path, *, double=False, even=True, binary=False, function=1, titles=("Force", "Stroke"), fill=""):
    """Dataset 58, after a header dataset. `fill` completes the last line of values."""
    data = b"    -1\n   151\n" + b"NONE\n" * 7 + b"    -1\n"
    for node, (title, unit, values) in enumerate(zip(titles, ("kN", "mm"), (FORCE, STROKE), strict=True), 1):
        numbers = values if even else np.column_stack([TIME, values]).ravel()
        if binary:
            body = numbers.astype("<f8" if double else "<f4").tobytes()
        else:
            wide = [double and (even or n % 2) for n in range(len(numbers))]
            cells = [f"{v:20.12E}" if w else f"{v:13.5E}" for v, w in zip(numbers, wide, strict=True)]
            per = 4 if double else 6
            cells += [fill.rjust(len(cells[-1]))] * (-len(cells) % per) * bool(fill)
            body = "".join("".join(cells[n : n + per]) + "\n" for n in range(0, len(cells), per)).encode()
        lines = ["    -1", "    58" + f"b{1:6d}{2:6d}{11:12d}{len(body):12d}{0:6d}{0:6d}{0:12d}{0:12d}" * binary]
        lines += [
            title,
            *["NONE"] * 4,
            f"{function:5d}{0:10d}{0:5d}{0:10d} {'NONE':10}{node:10d}{3:4d} {'NONE':10}{0:10d}{0:4d}",
        ]
        lines += [f"{4 if double else 2:10d}{50:10d}{int(even):10d}{0:13.5E}{0.01 * even:13.5E}{0:13.5E}"]
        axes = ((17, "s"), (13, unit), (0, "NONE"), (0, "NONE"))
        lines += [f"{kind:10d}{0:5d}{0:5d}{0:5d} {'NONE':20} {own:20}" for kind, own in axes]
        data += "".join(f"{line}\n" for line in lines).encode() + body + b"    -1\n"
    path.write_bytes(data)
    return path


def outb(path, kind=2):
    """Kinds 1, 2 and 4 pack each value as `value * slope + offset` in 16 bits. Kind 1 packs the times too."""
    width = 12 if kind == 4 else 10
    table = np.column_stack([FORCE, STROKE])
    data = struct.pack("<h", kind) + struct.pack("<h", width) * (kind == 4) + struct.pack("<ii", 2, 50)
    data += struct.pack("<dd", *((1000, -7) if kind == 1 else (0, 0.01)))
    data += struct.pack("<4f", 500, 1000, -5000, 3) * (kind != 3) + struct.pack("<i", 3) + b"run"
    data += "".join(word.ljust(width) for word in ("Time", "Force", "Stroke", "(s)", "(kN)", "(mm)")).encode()
    data += np.rint(1000 * TIME - 7).astype("<i4").tobytes() * (kind == 1)
    packed = np.rint(table * [500, 1000] + [-5000, 3]).astype("<i2")
    path.write_bytes(data + (table.astype("<f8") if kind == 3 else packed).tobytes())
    return path


def mdf(path, version="4.10", *, stroke=None, compression=0, **force):
    """The force is stored as integers, with a linear conversion. The stroke has a group of its own."""
    from asammdf import MDF, Signal

    file = MDF(version=version)
    raw = np.rint((FORCE - 10) * 1000).astype("i4")
    file.append([Signal(raw, TIME, "kN", "Force", conversion={"a": 0.001, "b": 10}, **force)])
    file.append([Signal(*(stroke or (STROKE, TIME)), "mm", "Stroke")])
    file.save(path, overwrite=True, compression=compression).replace(path)
    file.close()
    return path


def mat(path, variables=None, **options):
    from scipy.io import savemat

    signals = [{"Name": "Force", "Unit": "kN", "Data": FORCE}, {"Name": "Stroke", "Unit": "mm", "Data": STROKE}]
    savemat(path, variables or {"run": {"time": TIME, "Y": np.array(signals)}}, appendmat=False, **options)
    return path


def mat73(path):
    """HDF5 after a header of 512 bytes. Arrays are transposed, and text is 16-bit codes."""
    with h5py.File(path, "w", userblock_size=512) as file:
        unit = np.array([[ord("k")], [ord("N")]], "u2")
        for name, values in {
            "t": TIME[None],
            "Force/data": FORCE[None],
            "Force/unit": unit,
            "Stroke": STROKE[None],
        }.items():
            file[name] = values
            file[name].attrs["MATLAB_class"] = np.bytes_("char" if values is unit else "double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")
    return path

# The folder build. `python run.py build` draws the icons, runs this and wraps the result.
import sys
from pathlib import Path

sys.path.insert(0, SPECPATH)
import contents
import notices
from product import BUNDLE_ID, ROOT, SUMMARY, VERSION, WORK

analysis = Analysis(
    [str(ROOT / "app" / "__main__.py")],
    pathex=[str(ROOT)],
    hiddenimports=contents.modules_named_in_strings(),
    datas=contents.data_files(),
    excludes=contents.unwanted_modules(),
    module_collection_mode=dict.fromkeys(contents.modules_kept_as_source(), "py"),
)
analysis.binaries = contents.trimmed(analysis.binaries)
analysis.datas = contents.trimmed(analysis.datas)
sources = [Path(source) for _, source, _ in analysis.pure + analysis.binaries + analysis.datas if source]
analysis.datas.append((notices.NAME, str(notices.write(sources, WORK)), "DATA"))
archive = PYZ(analysis.pure)


def program(name, **options):
    return EXE(archive, analysis.scripts, exclude_binaries=True, name=name, upx=False, **options)


def windows_version():
    from PyInstaller.utils.win32 import versioninfo as info

    numbers = (*map(int, VERSION.split(".")[:3]), 0)
    texts = {
        "ProductName": "Gaitside",
        "FileDescription": "Gaitside",
        "Comments": SUMMARY,
        "ProductVersion": VERSION,
        "FileVersion": VERSION,
    }
    table = info.StringTable("040904B0", [info.StringStruct(*each) for each in texts.items()])
    language = info.VarFileInfo([info.VarStruct("Translation", [0x0409, 1200])])
    return info.VSVersionInfo(info.FixedFileInfo(numbers, numbers), [info.StringFileInfo([table]), language])


if sys.platform == "win32":
    # A Windows program either has a console or has none, so there is one of each.
    looks = {"icon": str(WORK / "gaitside.ico"), "version": windows_version()}
    programs = [program("gaitside", console=True, **looks), program("gaitside-window", console=False, **looks)]
else:
    programs = [program("gaitside", console=sys.platform != "darwin")]
folder = COLLECT(*programs, analysis.binaries, analysis.datas, name="gaitside", upx=False)

if sys.platform == "darwin":
    bluetooth = "Gaitside uses Bluetooth to read the sensors that the patient wears."
    BUNDLE(
        folder,
        name="Gaitside.app",
        icon=str(WORK / "gaitside.icns"),
        bundle_identifier=BUNDLE_ID,
        version=VERSION,
        info_plist={
            "CFBundleVersion": VERSION,
            "LSApplicationCategoryType": "public.app-category.medical",
            "NSBluetoothAlwaysUsageDescription": bluetooth,
            "NSBluetoothPeripheralUsageDescription": bluetooth,
            "NSLocalNetworkUsageDescription": "Gaitside reads EMG from a base station on your network.",
            "NSHighResolutionCapable": True,
        },
    )

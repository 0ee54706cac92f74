using System.IO.Compression;
using System.Text;
using Field.Appliance.Pipeline;
using Field.Simulation;
using Field.Simulation.Recorders;
using Field.Storage.Journals;
using Field.Storage.Tests;

namespace Field.Fuzz;

/// <summary>Small sound inputs for the fuzzer to start from.</summary>
internal static class Seeds
{
    public static SimulatedLine Line { get; } = SimulatedLine.Land with { Channels = 4, SampleCount = 40, ShotCount = 2 };

    public static IEnumerable<byte[]> For(string target) => target switch
    {
        "records" => Enum.GetValues<RecordFormat>().Select(Record),
        "gathers" => Enum.GetValues<RecordFormat>().Select(NodeFile),
        "appended" => Texts(string.Join((char)Targets.FileSeparator, SpsPlan.Of(Line with { ShotCount = 3 }).Select(NewestRows))),
        "plan" => Texts(
            string.Join((char)Targets.FileSeparator, SpsPlan.Of(Line).Select(file => file.Text)),
            $"ffid;station;x;y\n101;1001;0,5;0\n{(char)Targets.FileSeparator}"
                + "station,x,y,z\n999,-50,0,1\n1000,-25,0,1\n1002,25,0,2\n1003,50,0,2\n"),
        "settings" => Texts(
            "[alerts]\nflood_alerts = 5\n[quality]\nmains_hz = [50, 60.0]\n[coverage]\nlayout = \"auto\"\n[display]\ntoken = 'abc'\n"),
        "functions" => Texts(
            "cdp=1,2\ntnmo=0,1\nvnmo=1500,2000\ntnmo=0,1\nvnmo=1500,2100\n",
            "HANDVEL 1\n0       1500    1000    2000\n",
            "VFUNC   1       1\n0       1500    1000    2000\n",
            "SPNT          1\nVELF                    0 1500 1000 2000\n",
            "----\n         1       0.0    1500.0\n              1000.0    2000.0\n"),
        "picks" => Texts("ffid,channel,time_s,weight\n101,1,0.25,1\n101,2,,\n", "FFID;Channel;Time_s\n101;1;0,25\n"),
        "reports" => Texts(
            string.Join('\n', new Fleet().Reports(Line.Vibrated(isCorrelated: true), 0)),
            "File Num,Line,Station,Unit ID,Phase Max,Phase Avg,Force Max,Force Avg,THD Max,THD Avg,Lat,Lon\n"
                + "7,1,1001,2,5,2,80,70,30,15,51.5,9.1\n"),
        "setup" => Texts(string.Join((char)Targets.FileSeparator,
            "crew", "hammer", "geometry.unit", "feet", "geometry.spread.receiver_interval", "2,5", "quality.unused_channels", "4 7")),
        "link" => Texts(
            """{"id":1,"serial":2,"line":"L","shots":3,"sentAt":"2026-01-01T00:00:00Z","toDo":[],"openAlerts":[{"message":"m"}]}""",
            """{"line":"L","serial":1,"sha256":"00","index":0,"count":1}""" + "\nPK").Append(Zip()),
        _ => JournalAndItsHeads(),
    };

    private static IEnumerable<byte[]> Texts(params string[] texts) => texts.Select(Encoding.UTF8.GetBytes);

    private static byte[] Zip()
    {
        using MemoryStream bytes = new();
        using (ZipArchive zip = new(bytes, ZipArchiveMode.Create))
        using (Stream entry = zip.CreateEntry("manifest.json", CompressionLevel.NoCompression).Open())
            entry.Write("""{"kind":"fieldqc export","files":[{"name":"a","sha256":"0"}]}"""u8);
        return bytes.ToArray();
    }

    private static byte[] Record(RecordFormat format)
    {
        using MemoryStream bytes = new();
        new SimulatedCrew(Line, format).Write(bytes, Line.Shot(0));
        return bytes.ToArray();
    }

    private static byte[] NodeFile(RecordFormat format)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fieldqc-seeds-");
        SimulatedLine line = Line with { Spread = SpreadKind.Fixed, ShotCount = 5 };
        new NodeCrew(line, format, harvests: 1).ShootAsync(folder.FullName, TimeSpan.Zero, default).GetAwaiter().GetResult();
        byte[] bytes = File.ReadAllBytes(folder.GetFiles("*", SearchOption.AllDirectories).MaxBy(file => file.Length)!.FullName);
        folder.Delete(recursive: true);
        return bytes;
    }

    /// <summary>The last row of a file of sources or relations. A new receiver would have the whole plan read again.</summary>
    private static string NewestRows((string Extension, string Text) file) =>
        file.Text.Split('\n')[^2] is ['S' or 'X', ..] row ? row + '\n' : "";

    private static List<byte[]> JournalAndItsHeads()
    {
        MemoryDisk disk = new();
        Task.Run(async () =>
        {
            await using LineJob job =
                await LineJob.OpenAsync(MemoryDisk.Root, new JobOptions(JobMode.Replay) { Disk = disk, HasModel = false }, default);
            await job.TakeAsync(Line.Shot(0) with { Warnings = ["It is odd."] }, default);
        }).Wait();
        byte[] whole = disk[Targets.JournalPath];
        using JournalFile file = new(disk.Open(Targets.JournalPath, write: false));
        return [whole, .. file.Scan(JournalMark.Start, []).Select(entry => whole[(int)entry.HeadAt..(int)entry.BodyAt])];
    }
}

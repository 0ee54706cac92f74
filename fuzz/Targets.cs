using System.Buffers;
using System.IO.Hashing;
using System.IO.Pipelines;
using System.Security.Cryptography;
using System.Text;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Gathers;
using Field.Acquisition.Geometry;
using Field.Acquisition.Vibrators;
using Field.Appliance.Collecting;
using Field.Appliance.Commands;
using Field.Appliance.Link;
using Field.Appliance.Settings;
using Field.Appliance.Upkeep;
using Field.Office.Functions;
using Field.Realtime.Engine;
using Field.Simulation;
using Field.Storage.Journals;
using Field.Storage.Spools;
using Field.Storage.Tests;

namespace Field.Fuzz;

/// <summary>Each parser, from bytes to whatever its callers go on to use.</summary>
internal static class Targets
{
    /// <summary>Parts one input into the files of a plan.</summary>
    public const byte FileSeparator = 0x1C;

    public static string JournalPath { get; } = Path.Combine(MemoryDisk.Root, "journal");

    public static void Run(string target, byte[] input)
    {
        switch (target)
        {
            case "records":
                Records(input);
                break;
            case "gathers":
                GathersAsync(input).GetAwaiter().GetResult();
                break;
            case "plan":
                Plan(input);
                break;
            case "appended":
                Appended(input);
                break;
            case "settings":
                SettingsFile.Parse("fuzz.toml", input);
                break;
            case "functions":
                FunctionFile.Parse("fuzz.txt", input, new OfficeSettings());
                break;
            case "picks":
                BreakTable.Parse("fuzz.csv", input);
                break;
            case "journal":
                Journal(input);
                break;
            case "reports":
                Reports(input);
                break;
            case "setup":
                SetupFields.Apply(Encoding.UTF8.GetString(input).Split((char)FileSeparator).Chunk(2).DistinctBy(pair => pair[0])
                    .ToDictionary(pair => pair[0], pair => pair[^1]), new());
                break;
            case "link":
                Link(input);
                break;
            default:
                throw new ArgumentException($"There is no target '{target}'.", nameof(target));
        }
    }

    private static void Records(byte[] input)
    {
        PipeReader pipe = PipeReader.Create(new ReadOnlySequence<byte>(input));
        foreach (ShotRecord shot in ShotReader.ReadAsync(pipe, "fuzz", new ReaderSettings()).ToBlockingEnumerable())
            Use(shot);
    }

    // A node's file takes the whole way: into batches, through the spool's layout, and into shots.
    private static async Task GathersAsync(byte[] input)
    {
        ReaderSettings settings = new();
        List<KeyedTrace> kept = [];
        await using TraceReader traces = new(PipeReader.Create(new ReadOnlySequence<byte>(input)), "fuzz", settings);
        await foreach (FoundShot found in ShotReader.FindAsync(traces, new ShotAssembler("fuzz", null, settings), Keep, default))
            Use(found.Record);
        foreach ((ShotKey key, List<KeyedTrace> own) in kept.GroupBy(keyed => keyed.Key).SelectMany(shot => GatheredShot.Part([.. shot])))
        {
            if (GatheredShot.Assemble(key, own, [], settings) is { } record)
                Use(record);
        }

        Task<bool> Keep(TraceBatch batch)
        {
            foreach (KeyedTrace keyed in batch.Traces)
            {
                byte[] bytes = new byte[SpooledTrace.Length(keyed.Trace.SampleCount)];
                SpooledTrace.Write(keyed, bytes, 0, bytes.Length);
                kept.Add(SpooledTrace.Read(bytes) ?? throw new InvalidOperationException("The spool cannot read what it wrote."));
            }
            return Task.FromResult(true);
        }
    }

    private static void Use(ShotRecord shot)
    {
        ShotHeader header = shot.Header;
        if (!(header.SampleInterval > 0) || shot.Samples.Count != header.Traces.Length
            || shot.Samples.Any(trace => trace.Length != header.SampleCount))
            throw new InvalidOperationException("The reader gave a record that contradicts itself.");
        SurveyPlan.Empty.Place(header);
    }

    // Reading only what was appended to a sound plan must give what reading the whole of it does.
    private static void Appended(byte[] input)
    {
        PlanFile[] files = [.. SpsPlan.Of(Seeds.Line).Select(file => new PlanFile(file.Extension, Encoding.ASCII.GetBytes(file.Text)))];
        PlanFile[] ends = [.. files.Zip(Parts(input), (file, part) => new PlanFile(file.Name, part)).Where(end => end.Content.Length > 0)];
        if (SurveyPlan.Parse(files, new GeometrySettings()).With(ends) is not { } grown)
            return;
        PlanFile[] longer = Array.ConvertAll(files, file =>
            new PlanFile(file.Name, [.. file.Content, .. Array.Find(ends, end => end.Name == file.Name)?.Content ?? []]));
        SurveyPlan whole = SurveyPlan.Parse(longer, new GeometrySettings());
        if (Counts(grown) != Counts(whole))
            throw new InvalidOperationException("The plan that grew is not the plan of its files.");

        static (int, int, long) Counts(SurveyPlan plan) => (plan.Sources.Count, plan.Shots.Length, plan.PlannedTraces);
    }

    private static List<byte[]> Parts(byte[] input)
    {
        List<byte[]> parts = [];
        foreach (Range part in input.AsSpan().Split(FileSeparator))
            parts.Add(input[part]);
        return parts;
    }

    private static void Reports(byte[] input) => InFolder(folder =>
    {
        string path = Path.Combine(folder, "fuzz.txt");
        File.WriteAllBytes(path, input);
        if (ReportFile.IsOne(path))
            ReportFile.Read(path, default, isAtRest: true);
    });

    // The input is a message as it stands, and also a zip that is sent with the right checksums.
    private static void Link(byte[] input) => InFolder(folder =>
    {
        ExportPiece piece = new("L", 1, Convert.ToHexStringLower(SHA256.HashData(input)), 0, 1);
        (string, byte[])[] messages =
            [("status", input), ("alerts", input), ("export", [.. input, .. Crc32.Hash(input)]), ("export", piece.ToMessage(input))];
        foreach ((string kind, byte[] payload) in messages)
        {
            try
            {
                new OfficeFolder(folder).Take($"fieldqc/c/{kind}", payload);
            }
            catch (BadInputException)
            {
                // It may yet be sound as the next kind.
            }
        }
        new CrewsPage(folder).Write(["c"]);
    });

    private static void InFolder(Action<string> work)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("fieldqc-fuzz-");
        try
        {
            work(folder.FullName);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Plan(byte[] input)
    {
        string[] names = ["shots.txt", "receivers.txt", "spreads.txt"];
        PlanFile[] files = [.. Parts(input).Select((part, i) => new PlanFile(names[i % names.Length], part))];
        SurveyPlan.Parse(files, new GeometrySettings()).Place(Seeds.Line.Header(0));
    }

    // A fuzzer cannot forge checksums, so the input is read both as a whole journal and as the head of sound entries.
    private static void Journal(byte[] input)
    {
        MemoryDisk disk = new() { [JournalPath] = input };
        using (JournalFile file = new(disk.Open(JournalPath, write: true)))
        {
            file.Scan(JournalMark.Start, []);
            file.Append(
                EntryKind.Shot, input, new byte[4 * SamplePacking.Length(Seeds.Line.SampleCount)], SamplePacking.Codec, default, (1, 1));
            file.Append(EntryKind.Events, input, [], 0, default);
        }
        using Journal journal = new(disk.Open(JournalPath, write: false));
        journal.FindSettings();
        foreach ((LineEvent happened, long position) in journal.Replay())
        {
            if (happened is LineEvent.ShotTaken shot)
                journal.ReadSamples(position, shot.Header);
        }
    }
}

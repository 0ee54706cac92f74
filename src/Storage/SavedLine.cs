using Field.Realtime.Engine;
using Field.Storage.Catalogues;
using Field.Storage.Disks;
using Field.Storage.Graphs;
using Field.Storage.Journals;

namespace Field.Storage;

/// <summary>
/// The engine and the catalogue as they stood at one place in the journal, so that a restart need replay only what follows. It only saves
/// time, and its layout is that of the classes themselves: any other build of the program replays the whole journal.
/// </summary>
internal sealed class SavedLine : IDisposable
{
    private const string Name = "state";

    private readonly SummedFile file;
    private readonly BinaryReader input;
    private readonly Heading heading = new();

    private SavedLine(SummedFile file, BinaryReader input)
    {
        this.file = file;
        this.input = input;
        GraphReader.Read(input, heading);
    }

    public JournalMark Place => heading.Place!;

    public LineSettings Settings => heading.Settings!;

    public ulong Checksum => file.Checksum;

    private static ReadOnlySpan<byte> Mark => "FQCS"u8;

    /// <param name="write">Calls <see cref="Write"/> once the line stands still. The line need not wait for the flush that follows.</param>
    public static void Save(JobFolder job, Action<Stream> write) => SummedFile.Save(job.Disk, job.PathOf(Name), Mark, write);

    /// <summary>The journal must hold all that the engine has applied.</summary>
    public static void Write(Stream stream, Journal journal, LineSettings settings, LineEngine engine, Catalogue catalogue)
    {
        BinaryWriter output = new(stream);
        output.Write(GraphWriter.Build);
        GraphWriter.Write(output, new Heading { Place = journal.Mark, Settings = settings });
        GraphWriter.Write(output, engine, engine.Surroundings);
        catalogue.Save(output);
    }

    /// <summary>Null where there is none that this build can trust.</summary>
    public static SavedLine? Open(IDisk disk, string jobPath)
    {
        SummedFile? file = SummedFile.Open(disk, Path.Combine(jobPath, Name), Mark);
        try
        {
            BinaryReader? input = file?.Read() is { } content ? new(content) : null;
            if (input?.ReadString() == GraphWriter.Build)
                return new SavedLine(file!, input);
        }
        catch (Exception unusable) when (unusable is not OutOfMemoryException)
        {
            // The journal has everything.
        }
        file?.Dispose();
        return null;
    }

    /// <summary>Its own, which spares decoding them. Null unless the journal goes on from here, and with no other settings.</summary>
    public LineSettings? SettingsInForce(Journal journal) =>
        journal.Start == Place && journal.Mark.Settings.Length == Place.Settings.Length ? Settings : null;

    /// <param name="engine">A new one, which after a failure is of no use.</param>
    public bool TryRestore(LineEngine engine)
    {
        try
        {
            GraphReader.Read(input, engine, engine.Surroundings);
            return true;
        }
        catch (Exception unusable) when (unusable is not OutOfMemoryException)
        {
            return false;
        }
    }

    /// <summary>Call it after the engine has been restored.</summary>
    public void Restore(Catalogue catalogue) => catalogue.Restore(input);

    public void Dispose() => file.Dispose();

    private sealed class Heading
    {
        public JournalMark? Place { get; init; }

        public LineSettings? Settings { get; init; }
    }
}

using Field.Acquisition.Intake;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Storage.Catalogues;
using Field.Storage.Disks;
using Field.Storage.Journals;

namespace Field.Storage.Tests.Catalogues;

public sealed class CatalogueTests : IDisposable
{
    private static readonly FileMark Mark = new($" {new string('é', 900)}/$.A.sgy ", 5, 6, "7");

    private readonly DirectoryInfo scratch = Directory.CreateTempSubdirectory();

    public CatalogueTests()
    {
        Finding misfire = new("misfire", AlertKind.Misfire, Severity.Alarm, "Record 102 misfired.", "Reshoot.") { Ffids = [102] };
        Alert alert = new(1, misfire, AlertState.Raised, 102);
        LineEvent[] events =
        [
            new LineEvent.AlertChanged(alert, new AlertEvent("raised", 102, null)),
            new LineEvent.AlertChanged(alert, new AlertEvent("note", 102, new DateTime(2025, 6, 2, 7, 0, 0, DateTimeKind.Utc), "Wet cap")),
            new LineEvent.Rejection(2, null, true, null),
            new LineEvent.ModelRevised(1, 2, 102, "live", 0.5, null),
            new FileTaken(Mark with { Length = -1 }),
            new FileTaken(Mark),
        ];
        using JobFolder job = Open();
        using Catalogue catalogue = new(job);
        foreach (int id in new[] { 1, 2 })
        {
            job.Add(id);
            catalogue.Add(Entries.Shot(id).Taken);
        }
        job.Journal.Append(events, TimeSpan.Zero);
        Array.ForEach(events, catalogue.Add);
        catalogue.Seal(job.Journal.Length);
    }

    private string Database => Path.Combine(scratch.FullName, "catalogue.db");

    [Fact]
    public void Rows_outlast_the_closings_between_flushes()
    {
        using JobFolder job = Open();
        using Catalogue catalogue = new(job);
        for (int file = 0; file < 20; file++)
        {
            catalogue.Add(new FileTaken(Mark with { Path = $"{file}.sgy" }));
            catalogue.Flush();
        }

        // The journal does not have these, so a catalogue that had been built again would lack them.
        Assert.Equal(21, catalogue.Files().Count);
    }

    [Theory]
    [InlineData("nothing", true)]
    [InlineData("missing", false)]
    [InlineData("flipped", false)]
    [InlineData("cut", false)]
    [InlineData("log", false)]
    [InlineData("behind", false)]
    [InlineData("folder", false)]
    public void It_gives_the_same_answers_whatever_befell_its_file(string mishap, bool isTrusted)
    {
        byte[] bytes = File.ReadAllBytes(Database);
        if (mishap is "missing" or "folder")
            File.Delete(Database);
        if (mishap == "folder")
            Directory.CreateDirectory(Database);
        if (mishap is "flipped" or "cut")
            File.WriteAllBytes(Database, mishap == "cut" ? bytes[..9000] : [.. bytes.Select(value => value == 'W' ? (byte)'X' : value)]);
        if (mishap == "log")
            File.WriteAllBytes(Path.Combine(scratch.FullName, "catalogue-log.db"), bytes[..8192]);
        if (mishap == "behind")
        {
            using JobFolder earlier = Open();
            earlier.Add(3);
        }

        foreach (bool writes in new[] { false, true })
        {
            using JobFolder job = writes ? Open() : JobFolder.OpenToRead(SystemDisk.Instance, scratch.FullName);
            using Catalogue catalogue = Catalogue.Read(job);
            Assert.Equal(isTrusted, catalogue.IsSealed);
            AssertWhole(catalogue);
        }
    }

    [Fact]
    public void A_file_that_fails_in_use_is_replaced_from_the_journal()
    {
        using JobFolder job = Open();
        using Catalogue catalogue = Catalogue.Read(job);
        File.WriteAllBytes(Database, [.. Enumerable.Repeat((byte)7, 20_000)]);

        AssertWhole(catalogue);
    }

    public void Dispose() => scratch.Delete(recursive: true);

    private static void AssertWhole(Catalogue catalogue)
    {
        Assert.Equal(["taken", "raised", "note", "rejected"], catalogue.HistoryOfRecord(102).Select(row => row.What));
        Assert.Equal(new HistoryRow(new DateTime(2025, 6, 2, 7, 0, 0), 102, "note", "alert 1: Wet cap"), catalogue.HistoryOfAlert(1)[^1]);
        Assert.Equal("revision 1", Assert.Single(catalogue.Models()).What);
        Assert.Equal(Mark, catalogue.FindFile(Mark.Path));
        Assert.Null(catalogue.FindFile(Mark.Path.ToLowerInvariant()));
    }

    private JobFolder Open() => JobFolder.OpenToWrite(SystemDisk.Instance, scratch.FullName);
}

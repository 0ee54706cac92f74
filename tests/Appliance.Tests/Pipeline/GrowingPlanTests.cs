using System.Text;
using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Acquisition.Vibrators;
using Field.Appliance.Pipeline;
using Field.Realtime.Engine;
using Field.Simulation;
using Field.Storage;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>A recorder that writes its own SPS adds each shot to it just after the record.</summary>
public sealed class GrowingPlanTests
{
    private const int Listed = 7;

    private static readonly JobOptions Checks = new(JobMode.Replay) { HasModel = false };

    private readonly MemoryDisk disk = new();

    [Theory]
    [InlineData(false, false, 1), InlineData(false, true, 1), InlineData(true, false, 1), InlineData(true, true, 3)]
    public async Task It_ends_as_with_the_whole_plan_and_no_other_shot_is_checked_again(bool hasPlaces, bool sourcesGrow, int lines)
    {
        SimulatedLine line = Small.With(new Misfire(9)) with { ReceiverLines = lines, ShotsPerSalvo = Math.Min(lines, 2) };
        ShotRecord[] shots = [.. line.Shots().Select(shot => hasPlaces ? WithoutSourceStation(shot) : WithoutPlaces(shot))];
        await using (LineJob job = await disk.OpenAsync(Checks with { Plan = PlanUpTo(line, Listed, sourcesGrow) }))
        {
            await job.TakeAllAsync(shots[..Listed]);
            for (int shot = Listed; shot < shots.Length; shot++)
            {
                await job.TakeAsync(shots[shot], default);
                await job.SetPlanAsync(PlanUpTo(line, shot + 1, sourcesGrow), default);
            }
        }
        await using LineJob whole = await new MemoryDisk().OpenAsync(Checks with { Plan = line.Plan() });
        await whole.TakeAllAsync(shots);
        await using LineJob grown = await disk.OpenAsync(JobMode.Status);

        Assert.Equal(Results(whole.Snapshot), Results(grown.Snapshot));
        Assert.Equal((hasPlaces && !sourcesGrow ? 0 : shots.Length - Listed, false), (grown.Snapshot.Edits, grown.Snapshot.IsUnderReview));
        Assert.All(Edits(), edit => Assert.InRange(edit.Files.Sum(file => file.Pieces.Single().Added.Length), 81, 81 * ((2 * lines) + 1)));
        Assert.Equal(2 * (shots.Length - Listed), Edits().Length);
    }

    [Fact]
    public async Task A_shot_that_the_plan_comes_to_put_elsewhere_has_the_line_reviewed()
    {
        await using LineJob job = await disk.OpenAsync(Checks with { Plan = PlanUpTo(Small, Listed, sourcesGrow: true) });
        ShotRecord stray = Small.Shot(Listed);
        stray = stray with { Header = stray.Header with { Source = stray.Header.Source with { Position = Small.At(850) } } };
        await job.TakeAllAsync([.. Small.Shots().Take(Listed), stray, Small.Shot(0).Numbered(300)]);
        await job.SetPlanAsync(PlanUpTo(Small, Listed + 1, sourcesGrow: true), default);

        Assert.Equal((Small.Header(Listed).Source.Position, 2), (job.Snapshot.Shots[Listed].Source.Position, job.Snapshot.Edits));
    }

    [Fact]
    public async Task Only_the_lines_own_vibrator_rows_are_journalled_and_each_once()
    {
        SweepReport[] RowsOf(string line) => [.. Enumerable.Range(0, 3)
            .Select(shot => new SweepReport(new(line, Small.SourceStation(shot))) { Vibrator = 1, Number = 1 })];
        foreach (int[] shots in (int[][])[[0, 1], [2]])
        {
            await using LineJob job = await disk.OpenAsync(Checks);
            await job.OfferAsync("all.vaps", [.. RowsOf("2"), .. RowsOf("1")], default);
            await job.TakeAllAsync(shots.Select(Small.Shot));
        }

        using JobFolder folder = JobFolder.OpenToRead(disk, JobPath);
        Assert.Equal(RowsOf("1"),
            folder.Journal.Replay().Select(entry => entry.Event).OfType<LineEvent.VibratorsReported>().SelectMany(report => report.Rows));
    }

    /// <summary>
    /// In Fixtures/format-4 a packed plan's X file grew twice, and a receiver was surveyed again. Like the earlier formats', it must
    /// never be written again.
    /// </summary>
    [Fact]
    public async Task The_kept_job_of_format_4_opens_whole()
    {
        disk.CreateFolder(JobPath);
        foreach (string file in (string[])["job.json", "journal"])
            disk[Path.Combine(JobPath, file)] = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-4", file));
        using (JobFolder folder = JobFolder.OpenToRead(disk, JobPath))
            Assert.Equal(4, folder.Journal.NewestFormat);
        await using LineJob job = await disk.OpenAsync(Checks);

        Assert.Equal((6, 6, 6), (Edits().Length, job.Snapshot.Coverage.PlannedShots, job.Snapshot.Shots.Count(shot => shot.IsPlaced)));
        Assert.Equal(7.5f, job.View.ReadHeaders(1)!.Value.Header.Traces[0].Receiver.Elevation);
    }

    private static ShotRecord WithoutSourceStation(ShotRecord shot) =>
        shot with { Header = shot.Header with { Source = shot.Header.Source with { Station = null } } };

    private static ShotRecord WithoutPlaces(ShotRecord shot) => shot with
    {
        Header = shot.Header with
        {
            Source = default,
            Traces = [.. shot.Header.Traces.Select(trace => new TraceHeader(trace.Channel, default))],
        },
    };

    private static ImmutableArray<PlanFile> PlanUpTo(SimulatedLine line, int shots, bool sourcesGrow)
    {
        const int HeaderLines = 3;
        PlanFile Cut(PlanFile file, int linesAShot) => file with
        {
            Content = Encoding.ASCII.GetBytes(string.Concat(
                Encoding.ASCII.GetString(file.Content).Split('\n').Take(HeaderLines + (shots * linesAShot)).Select(text => $"{text}\n"))),
        };
        ImmutableArray<PlanFile> whole = line.Plan();
        return [sourcesGrow ? Cut(whole[0], 1) : whole[0], whole[1], Cut(whole[2], 2 * line.ReceiverLines)];
    }

    private static string[] Results(LineSnapshot line) =>
    [
        $"{line.Coverage.PlannedShots} {line.Coverage.PlannedStations} {line.Coverage.NominalFold}",
        .. line.Shots.Select(shot => $"{shot.Ffid} {shot.Source.Station} {shot.Faults} {string.Join(' ', shot.FaultyTraces)}"),
        .. line.Coverage.Bins.Select(bin => $"{bin.Centre.X:0} {bin.Centre.Y:0} {bin.Fold} {bin.PlannedFold} {bin.ForecastFold}").Order(),
    ];

    private PlanEdit[] Edits()
    {
        using JobFolder folder = JobFolder.OpenToRead(disk, JobPath);
        return [.. folder.Journal.Replay().Select(entry => entry.Event).OfType<LineEvent.PlanEdited>().Select(edited => edited.Edit)];
    }
}

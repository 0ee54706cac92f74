using Field.Acquisition;
using Field.Appliance.Pipeline;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Storage;
using Field.Storage.Journals;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>Corrections of records. Most of these lines have no model, which saves time.</summary>
public sealed class CorrectionTests
{
    private static readonly SimulatedLine Clean = Small with { Channels = 48, ReceiverInterval = 25 };

    private static readonly SimulatedLine Faulty = Clean.With(new LateTimeBreak(5, 0.04), new MisplacedSource(8, 75));

    private static JobOptions Replay => new(JobMode.Replay) { HasModel = false };

    private static JobOptions Live => new(JobMode.Live) { HasModel = false, Time = new HandClock() };

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task Measured_errors_are_adopted_outlast_a_new_plan_and_are_undone(bool isInFeet)
    {
        SimulatedLine line = Faulty with { Unit = isInFeet ? SurveyUnit.Feet : SurveyUnit.Metres };
        await using LineJob job = await ShotAsync(new MemoryDisk(), line);
        int[] spoilt = [.. job.Snapshot.Fold().Select(bin => bin.Usable)];
        ShotRecord recorded = job.View.Read(6)!.Record;

        foreach (string key in (string[])["timing", "position"])
            await job.CorrectAsync(new() { Alert = job.Snapshot.Alert(key).Id });
        await job.SetPlanAsync(line.Plan(), default);

        Assert.Equal(12 * 48, job.Snapshot.Fold().Sum(bin => bin.Usable));
        Assert.DoesNotContain(ToDoList.Of(job.Snapshot).Open, item => item.Kind == WorkKind.Reshoot);
        Assert.DoesNotContain(job.Snapshot.Alerts, alert => alert is { Holds: true, Finding.Severity: Severity.Alarm });
        Assert.Equal(-0.04, job.View.Read(6)!.Record.Header.Delay, 0.002);
        Assert.Equal(recorded.Samples[7].ToArray(), job.View.Read(6)!.Record.Samples[7].ToArray());
        Assert.Equal(75, job.Snapshot.Shots[8].Source.Position!.Value.DistanceTo(Clean.Shot(8).Header.Source.Position!.Value), 6.0);

        await job.CorrectAsync(new() { Undo = true, Records = [106, 109] });
        Assert.Equal(spoilt, job.Snapshot.Fold().Select(bin => bin.Usable));
        Assert.Equal(0, job.View.Read(6)!.Record.Header.Delay);
        Assert.Equal(["corrected", "undone"],
            job.Catalogue.HistoryOfRecord(106).Select(row => row.What).Where(what => what is "corrected" or "undone"));
    }

    [Fact]
    public async Task A_correction_outlasts_a_cut_before_its_check_a_saved_state_and_damage_to_its_entry()
    {
        MemoryDisk disk = new();
        await (await ShotAsync(disk, Faulty)).DisposeAsync();
        long at;
        using (JobFolder folder = JobFolder.OpenToWrite(disk, JobPath))
        {
            Assert.Equal(2, folder.Journal.NewestFormat);
            Correction shift = new Correction.TimeShift(-0.04) { Number = 1, ShotId = 6, Ffid = 106 };
            at = folder.Journal.Append([new LineEvent.Corrected(shift, IsUndone: false, null)], TimeSpan.Zero);
        }
        await using (LineJob job = await disk.OpenAsync(Live))
        {
            await job.View.UntilAsync(line => !line.IsUnderReview);
            await job.CorrectAsync(new() { Shot = 3, Picks = [new(5, 0.3)] });
            job.Saver.Save(default);
        }
        await using (LineJob job = await disk.OpenAsync(Live))
        {
            Assert.True(job.IsRestored);
            HasBoth(job);
        }

        byte[] journal = disk[JournalPath];
        journal[at + EntryHeader.Size + 20] ^= 1;
        disk[JournalPath] = journal;
        await using LineJob damaged = await disk.OpenAsync(Replay);
        HasBoth(damaged);

        static void HasBoth(LineJob job)
        {
            Assert.Equal([1, 2], job.Snapshot.Corrections.Select(correction => correction.Number));
            Assert.Equal((-0.04, true), (job.View.Read(6)!.Record.Header.Delay, job.View.Read(6)!.Verdict.IsUsable));
            Assert.Equal(0.3f, job.View.Read(3)!.Verdict.Traces[4].FirstBreak);
        }
    }

    [Theory]
    [InlineData("Reversed", 55, 24), InlineData("Shifted", 55, 36)]
    public async Task A_miswired_run_is_put_at_its_stations_in_every_record_that_has_it(string kind, int channel, int count)
    {
        CablingFault fault = new(Enum.Parse<CablingFaultKind>(kind), channel, count) { FirstShot = 4, LastShot = 6, Stations = 3 };
        SimulatedLine line = SimulatedLine.Land with { ShotCount = 8, SampleCount = 300 };
        await using LineJob job = await ShotAsync(new MemoryDisk(), line.With(fault));
        Alert alert = job.Snapshot.Alert("receiver");
        Assert.Equal("Move the channels", Remedies.Offer(job.Snapshot, alert));

        await job.CorrectAsync(new() { Alert = alert.Id });

        Assert.Equal(8 * 96, job.Snapshot.Fold().Sum(bin => bin.Usable));
        Assert.Empty(ToDoList.Of(job.Snapshot).Open);
        ImmutableArray<TraceHeader> stated = line.Shot(5).Header.Traces;
        Assert.Equal(stated.Select((_, i) => stated[fault.Touches(5, i) ? fault.SensorOf(i) : i].Receiver.Position),
            job.View.Read(6)!.Record.Header.Traces.Select(trace => trace.Receiver.Position));
    }

    [Fact]
    public void A_run_that_is_shifted_off_the_end_of_its_cable_goes_straight_on()
    {
        ShotHeader header = Clean.Shot(0).Header;
        ImmutableArray<Correction> corrections = [new Correction.Rewiring([new(47, 2), new(48, 2)])];

        Site last = corrections.Place(header, recorded => new(recorded, null, [])).Header.Traces[^1].Receiver;

        Site wanted = Clean.Shot(1).Header.Traces[^1].Receiver;
        Assert.Equal(wanted.Station, last.Station);
        Assert.Equal(0, wanted.Position!.Value.DistanceTo(last.Position!.Value), 0.05);
    }

    [Fact]
    public async Task A_given_break_is_never_picked_over_and_moves_with_its_samples()
    {
        await using LineJob job = await ShotAsync(new MemoryDisk(), Clean);
        float automatic = job.View.Read(3)!.Verdict.Traces[1].FirstBreak;

        await job.CorrectAsync(new() { Picks = [new(1, 0.4, 103), new(2, null, 103)] });
        await job.CorrectAsync(new() { Shot = 3, DrawnBreaks = [[9.6, 0.196], [12.2, 0.222]] });
        await job.CorrectAsync(new() { Shot = 3, TimeShiftMs = 2 });

        ImmutableArray<TraceVerdict> traces = job.View.Read(3)!.Verdict.Traces;
        Assert.Equal((1, float.NaN), (Math.Round(traces[0].Weight, 3), traces[1].FirstBreak));
        Assert.Equal([402, 202, 212, 222], ((int[])[0, 9, 10, 11]).Select(trace => (int)Math.Round(1000 * traces[trace].FirstBreak)));
        await job.CorrectAsync(new() { Undo = true, Number = 1 });
        Assert.Equal(automatic + 0.002, job.View.Read(3)!.Verdict.Traces[1].FirstBreak, 0.001);
    }

    [Fact]
    public async Task Parameter_tests_leave_the_fold_and_are_compared_at_one_gain()
    {
        await using LineJob job = await new MemoryDisk().OpenAsync();
        ShotRecord full = Clean.Shot(0);
        ShotRecord half = full with { Samples = [.. full.Samples.Select(trace => (ReadOnlyMemory<float>)Halved(trace))] };
        await job.TakeAllAsync(full.Numbered(113), half.Numbered(114));
        Assert.Equal(2, (await job.SettledAsync()).Fold().Max(bin => bin.Usable));

        await job.CorrectAsync(new() { Records = [113], As = RecordUse.Test, Label = "2 kg" });
        await job.CorrectAsync(new() { Records = [114], As = RecordUse.Test, Label = "1 kg" });

        Assert.Equal((0, null), ((await job.SettledAsync()).Fold().Length, job.Snapshot.Image));
        await job.TakeAllAsync(Clean.Shots().Take(3));
        Assert.Equal((3, 3 * 48), (job.Snapshot.Production.Count(), job.Snapshot.Fold().Sum(bin => bin.Recorded)));
        Assert.DoesNotContain((await job.SettledAsync()).Alerts, alert => alert.Finding.Kind == AlertKind.System);
        Assert.Equal(3 * 48, job.Snapshot.StackedTraces());
        TestFigures[] tests = TestPlots.Figures(job.View, job.Snapshot);
        Assert.Equal([("2 kg", 0.0), ("1 kg", -6.0)], tests.Select(test => (test.Label, Math.Round(test.LevelDb))));
        Assert.InRange(Clean.PeakHz, tests[0].UsableFromHz!.Value, tests[0].UsableToHz!.Value);
        Series[] spectra = [.. TestPlots.Spectra(job.View, job.Snapshot).Series.Skip(1)];
        Assert.Equal(6, spectra[0].Y.Max() - spectra[1].Y.Max(), 0.2);

        await job.CorrectAsync(new() { Records = [114], As = RecordUse.Production });
        Assert.Equal((4, 1), (job.Snapshot.Production.Count(), job.Snapshot.ParameterTests.Length));

        static float[] Halved(ReadOnlyMemory<float> trace) => [.. trace.ToArray().Select(sample => sample / 2)];
    }

    [Fact]
    public async Task A_reshoot_starts_without_the_corrections_of_the_record_that_it_replaces()
    {
        await using LineJob job = await ShotAsync(new MemoryDisk(), Faulty);
        await job.CorrectAsync(new() { Records = [106], Adopt = true });

        await job.TakeAllAsync(Clean.Shot(5));

        Assert.Empty(job.Snapshot.Corrections);
        Assert.Equal((0, true), (job.View.Read(13)!.Record.Header.Delay, job.View.Read(13)!.Verdict.IsUsable));
    }

    [Fact]
    public async Task A_record_that_is_sent_again_to_mend_its_samples_keeps_its_corrections()
    {
        await using LineJob job = await ShotAsync(new MemoryDisk(), Faulty);
        await job.CorrectAsync(new() { Records = [106], TimeShiftMs = -40, Picks = [new(1, 0.3)] });
        await job.NoteAsync(new LineEvent.SamplesLost(6), default);

        await job.TakeAllAsync(Faulty.Shot(5));

        Assert.Equal([13, 13], job.Snapshot.Corrections.Select(correction => correction.ShotId));
        Assert.Equal((-0.04, true), (job.View.Read(13)!.Record.Header.Delay, job.View.Read(13)!.Verdict.IsUsable));
    }

    [Fact]
    public async Task What_cannot_be_is_refused_with_its_cause_and_changes_nothing()
    {
        MemoryDisk disk = new();
        await using LineJob job = await ShotAsync(disk, Clean);
        await job.CorrectAsync(new() { Velocity = new(0.4, 2000, Along: 300) });
        await job.TickAsync(default);
        int length = disk[JournalPath].Length;
        (CorrectionRequest Request, string Cause)[] cases =
        [
            (new() { Records = [999], TimeShiftMs = 4 }, "not on the line"),
            (new() { Records = [103], TimeShiftMs = 900 }, "lasts 800 ms"),
            (new() { Records = [103], TimeShiftMs = double.NaN }, "lasts 800 ms"),
            (new() { Records = [103], TimeShiftMs = 4, Source = [0, 0] }, "from its nearest receiver"),
            (new() { TimeShiftMs = 4 }, "names no record"),
            (new() { Records = [103], Adopt = true }, "measured no error"),
            (new() { Records = [103], As = RecordUse.Test, Label = "a\nb" }, "one line"),
            (new() { Picks = [new(1, 0.2, 103), new(49, 0.2, 103)] }, "no channel 49"),
            (new() { Picks = [new(1, 212, 103)] }, "cannot break at 212 s"),
            (new() { Picks = [new(1, 0.2, 103), new(1, 0.3, 103)] }, "given twice"),
            (new() { Velocity = new(0.4, 2, Along: 300) }, "its speed"),
            (new() { Velocity = new(400, 2000, Along: 300) }, "its time"),
            (new() { Velocity = new(0.4, 2000, Along: 9000) }, "no midpoint"),
            (new() { Velocity = new(0.5, 1500, Along: 300) }, "no ground"),
            (new() { TopMute = [[0, 0.1]] }, "2 to 50 corners"),
            (new() { InnerMute = [[0, 0.1], [100, 9]] }, "its times"),
            (new() { Band = [40, 20] }, "must be below"),
            (new() { Band = [10, 200] }, "nothing above 125 Hz"),
            (new() { Limits = [3000, 2000] }, "must be below"),
            (new() { StackWith = Realtime.Conditioning.StackVelocities.Expected }, "no expected velocities"),
            (new() { Undo = true }, "no such correction"),
            (new() { Undo = true, Records = [103] }, "no such correction"),
            (new(), "asks for nothing"),
        ];

        foreach ((CorrectionRequest request, string cause) in cases)
            Assert.Contains(cause, (await Assert.ThrowsAsync<BadInputException>(() => job.CorrectAsync(request))).Cause);

        Assert.Equal((length, 1), (disk[JournalPath].Length, job.Snapshot.Corrections.Count));
    }

    /// <summary>Fixtures/format-3 has every kind of correction. Like the earlier formats', it must never be written again.</summary>
    [Fact]
    public async Task The_kept_job_of_format_3_opens_whole()
    {
        MemoryDisk disk = new();
        disk.CreateFolder(JobPath);
        foreach (string file in (string[])["job.json", "journal"])
            disk[Path.Combine(JobPath, file)] = File.ReadAllBytes(Path.Combine(AppContext.BaseDirectory, "Fixtures", "format-3", file));
        using (JobFolder folder = JobFolder.OpenToRead(disk, JobPath))
            Assert.Equal(3, folder.Journal.NewestFormat);
        await using LineJob job = await disk.OpenAsync(Replay);

        Assert.Equal("TimeShift SourceMove Rewiring Use FirstBreaks Velocity Mute Mute Band SpeedLimits StackChoice",
            string.Join(' ', job.Snapshot.Corrections.Select(correction => correction.GetType().Name)));
        Assert.Equal(-0.002, job.View.Read(2)!.Record.Header.Delay);
        Assert.Equal("1 kg", Assert.Single(job.Snapshot.ParameterTests).Label);
        Assert.Equal([0.25f, float.NaN], job.View.Read(1)!.Verdict.Traces.Take(2).Select(trace => trace.FirstBreak));
        Assert.Equal(1900, Assert.Single(job.Snapshot.Corrections.ToGuidance().Picks).Speed);
        Assert.Equal(1600, job.Snapshot.Corrections.Over(new()).SlowestMps);
    }

    private static async Task<LineJob> ShotAsync(MemoryDisk disk, SimulatedLine line)
    {
        LineJob job = await disk.OpenAsync(Replay);
        await job.TakeAllAsync(line.Shots());
        return job;
    }
}

using Field.Acquisition;
using Field.Acquisition.Geometry;
using Field.Appliance.Pipeline;
using Field.Office.Report;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>A line that is given its plan or limits late ends as one that had them from the start.</summary>
public sealed class ReviewTests
{
    private static readonly SimulatedLine Faulty = Small
        .With(new ReceiverFault(ReceiverFaultKind.Weak) { Station = 1010, Size = 0.1 })
        .With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = 1015, Count = 2 })
        .With(new Misfire(6));

    private static readonly QualitySettings Strict = new() { Contract = new() { MaxDeadPercent = 2 } };

    private readonly MemoryDisk disk = new();

    public static TheoryData<string> Changes => ["contract set", "contract lifted", "limit eased", "limit tightened", "channel unused"];

    [Theory]
    [MemberData(nameof(Changes))]
    public async Task Limits_that_come_late_give_the_verdicts_that_they_would_have_given_from_the_start(string change)
    {
        (QualitySettings before, QualitySettings after) = change switch
        {
            "contract set" => (new(), Strict),
            "contract lifted" => (Strict, new()),
            "limit eased" => (new(), new() { WeakDb = 35 }),
            "limit tightened" => (new() { WeakDb = 35 }, new()),
            _ => (new QualitySettings(), new QualitySettings { UnusedChannels = [3] }),
        };
        LineSnapshot first = await ShootAsync(disk, With(before), Faulty.Shots());
        LineSnapshot late = await ShootAsync(disk, With(after), []);
        LineSnapshot direct = await ShootAsync(new MemoryDisk(), With(after), Faulty.Shots());

        Assert.NotEqual(Results(direct), Results(first));
        Assert.Equal(Results(direct), Results(late));
        Assert.Equal(direct.StackedTraces(), late.StackedTraces());
        Assert.Equal(Verdict.Of(direct, after.Contract).Headline, Verdict.Of(late, after.Contract).Headline);
        Assert.NotEqual(first.Edition, late.Edition);

        await using LineJob reader = await disk.OpenAsync(JobMode.Status);
        Assert.Equal(Results(direct), Results(reader.Snapshot));
        Assert.All(reader.Snapshot.Shots, shot => Assert.Equal(shot.Faults, reader.View.ReadHeaders(shot.Id)!.Value.Verdict.Faults));
    }

    [Fact]
    public async Task A_mistyped_contract_fails_the_line_only_until_it_is_mended_and_the_history_keeps_both()
    {
        QualitySettings meant = new() { Contract = new() { MaxDeadPercent = 20, MaxBadRecordsPercent = 10 } };
        LineSnapshot mistyped = await ShootAsync(disk, With(Strict), Faulty.Shots());
        Assert.Equal(Standing.Failed, Verdict.Of(mistyped, Strict.Contract).Standing);

        await using LineJob job = await disk.OpenAsync(With(meant));
        Assert.StartsWith("Within the contract", Verdict.Of(job.Snapshot, meant.Contract).Headline);
        Assert.False(job.Snapshot.Alert("contract:line").Holds);
        Assert.Equal(0, job.Snapshot.Edits);
        var history = job.Catalogue.HistoryOfRecord(104);
        Assert.Contains("contract", history.Single(row => row.What == "taken").Detail);
        Assert.EndsWith("no longer outside the contract", history.Single(row => row.What == "graded").Detail);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    public async Task A_mended_plan_leaves_no_trace_of_the_wrong_one(int receiverLines)
    {
        SimulatedLine line =
            Faulty with { HasCoordinates = false, ReceiverLines = receiverLines, ShotsPerSalvo = Math.Min(receiverLines, 2) };
        JobOptions right = new(JobMode.Replay) { Plan = line.Plan() };
        LineSnapshot wrong = await ShootAsync(disk, right with { Plan = WithSourcesMoved(line.Plan(), 90) }, line.Shots().Take(9));
        LineSnapshot mended = await ShootAsync(disk, right, line.Shots().Skip(9));
        LineSnapshot direct = await ShootAsync(new MemoryDisk(), right, line.Shots());

        Assert.Contains(wrong.Shots, shot => shot.Faults != direct.Shots[shot.Id - 1].Faults);
        Assert.Equal(Results(direct), Results(mended));
        Assert.Equal(direct.Fold(), mended.Fold());
    }

    [Fact]
    public async Task The_crew_is_told_of_an_old_shot_that_a_new_limit_condemns()
    {
        await ShootAsync(disk, With(new() { TimingMs = 500 }), Small.With(new LateTimeBreak(4, 0.06)).Shots());
        LineSnapshot line = await ShootAsync(disk, With(new()), []);

        Alert alert = line.Alert("reviewed");
        Assert.Equal((AlertState.Raised, "The new plan or limits make record 105 unusable."), (alert.State, alert.Finding.Message));
        Assert.Equal(105, Assert.Single(ToDoList.Of(line).Open, item => item.Kind == WorkKind.Reshoot).Shot!.Ffid);
    }

    [Fact]
    public async Task A_review_that_is_cut_short_goes_on_from_there_and_an_export_meanwhile_says_so()
    {
        QualitySettings eased = new() { WeakDb = 35 };
        await ShootAsync(disk, With(new()), Faulty.Shots());
        using CancellationTokenSource cut = new();
        int checks = 0;
        JobOptions cutShort = With(eased) with { Disk = disk, FailurePoint = Count };
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => LineJob.OpenAsync(JobPath, cutShort, cut.Token));

        await using (LineJob reader = await disk.OpenAsync(JobMode.Status))
        {
            Assert.InRange(reader.Snapshot.Edits, 1, 11);
            Assert.Contains("yet to be checked", Verdict.Of(reader.Snapshot, null).Headline);
        }
        LineSnapshot resumed = await ShootAsync(disk, new JobOptions(JobMode.Replay), []);
        Assert.Equal((12, false), (resumed.Edits, resumed.IsUnderReview));
        Assert.Equal(Results(await ShootAsync(new MemoryDisk(), With(eased), Faulty.Shots())), Results(resumed));

        // The first twelve are the opening's, which learns from each shot.
        void Count(string stage)
        {
            if (stage == "checks" && ++checks == 24)
                cut.Cancel();
        }
    }

    [Fact]
    public async Task Shots_that_arrive_during_a_review_are_reviewed_too()
    {
        QualitySettings eased = new() { WeakDb = 35 };
        await ShootAsync(disk, With(new()), Faulty.Shots().Take(8));
        await using LineJob job = await disk.OpenAsync(With(eased) with { Mode = JobMode.Live, HasModel = false });
        await job.TakeAllAsync(Faulty.Shots().Skip(8));

        LineSnapshot line = await job.View.UntilAsync(line => !line.IsUnderReview);
        Assert.Equal(Results(await ShootAsync(new MemoryDisk(), With(eased), Faulty.Shots())), Results(line));
    }

    [Fact]
    public async Task A_late_note_makes_a_new_edition_and_a_restart_or_an_acknowledgement_does_not()
    {
        string edition = (await ShootAsync(disk, With(new()), Faulty.Shots())).Edition;
        await using LineJob job = await disk.OpenAsync();
        await job.View.ActAsync(new OperatorAction.Acknowledge(null), default);
        List<string> editions = [(await job.SettledAsync()).Edition];
        Assert.Equal(edition, editions[0]);

        string reshoot = ToDoList.Of(job.Snapshot).All[0].Key;
        OperatorAction[] actions =
        [
            new OperatorAction.Note(1, "cattle"), new OperatorAction.NoteShot(3, "windy"),
            new OperatorAction.Waive(reshoot, "no permit"), new OperatorAction.Waive(reshoot, "flooded"),
        ];
        foreach (OperatorAction action in actions)
        {
            await job.View.ActAsync(action, default);
            editions.Add(job.Snapshot.Edition);
        }
        Assert.Equal(5, editions.Distinct().Count());
    }

    private static JobOptions With(QualitySettings quality) => new(JobMode.Replay) { Settings = new() { Quality = quality } };

    private static async Task<LineSnapshot> ShootAsync(MemoryDisk disk, JobOptions options, IEnumerable<ShotRecord> shots)
    {
        await using LineJob job = await disk.OpenAsync(options);
        await job.TakeAllAsync(shots);
        return await job.SettledAsync();
    }

    /// <summary>Each shot's verdict and bad traces, and the work that is left.</summary>
    private static string[] Results(LineSnapshot line) =>
    [
        .. line.Shots.Select(shot => $"{shot.Ffid} {shot.Faults} {string.Join(' ', shot.FaultyTraces)}"),
        .. ToDoList.Of(line).Open.Where(item => item.Kind != WorkKind.Hole).Select(item => item.Message),
    ];

    private static ImmutableArray<PlanFile> WithSourcesMoved(ImmutableArray<PlanFile> plan, double metres)
    {
        string Moved(string row) => row.StartsWith('S') ? $"{row[..46]}{double.Parse(row[46..55], null) + metres,9:0.0}{row[55..]}" : row;
        string sources = string.Join('\n', System.Text.Encoding.ASCII.GetString(plan[0].Content).Split('\n').Select(Moved));
        return plan.SetItem(0, new PlanFile(plan[0].Name, System.Text.Encoding.ASCII.GetBytes(sources)));
    }
}

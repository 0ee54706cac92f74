using System.Text;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Acquisition.Geometry;
using Field.Appliance.Pipeline;
using Field.Office;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Engine;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Storage.Tests;
using static Field.Appliance.Tests.Pipeline.Bench;

namespace Field.Appliance.Tests.Pipeline;

/// <summary>Records and plans whose headers do not mean what they seem to.</summary>
public sealed class DeliveryTests
{
    private static readonly SimulatedLine Bare = Small with { HasCoordinates = false };

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task Another_lines_plan_is_named_with_its_distance_and_not_used(bool isLate)
    {
        LineSnapshot line = await RunAsync(Small.Shots().Select(shot => Moved(shot, at => new(at.X, at.Y + 50_000))), Small.Plan(), isLate);

        Assert.Equal(Small.Header(0).Source.Position!.Value.Y + 50_000, line.Shots[0].Source.Position!.Value.Y);
        Assert.Matches(@"^The plan \(line\..*\) lies (49|50) km from", Assert.Single(Warnings(line)));
        Assert.Null(line.Coverage.PlannedShots);
        Assert.Contains("headers", Positions(line));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task A_stuck_source_header_gives_way_to_the_crews_table(bool isLate)
    {
        string table = string.Concat(Small.Shots().Select(shot => shot.Header).Select(shot =>
            $"{shot.Ffid},{shot.Source.Station!.Value.Point},{shot.Source.Position!.Value.X:F2},{shot.Source.Position.Value.Y:F2}\n"));
        LineSnapshot line = await RunAsync(
            Small.Shots().Select(shot => shot with { Header = shot.Header with { Source = Small.Header(0).Source } }),
            [new PlanFile("shots.csv", Encoding.UTF8.GetBytes($"ffid,station,x,y\n{table}"))], isLate);

        Assert.Equal(Small.Shots().Select(shot => shot.Header.Source.Station?.Point),
            line.Shots.Select(shot => shot.Source.Station?.Point));
        Assert.All(line.Shots, shot => Assert.Equal(ShotGrade.Good, shot.Grade));
        Assert.Matches(@"shots\.csv.*stuck", Positions(line));
    }

    [Fact]
    public async Task A_stale_header_that_moves_by_itself_gives_way_to_the_crews_table()
    {
        SimulatedLine fixedSpread = Small with { Spread = SpreadKind.Fixed, ShotCount = 6 };
        ShotHeader[] truth = [.. fixedSpread.Fired.Select(fixedSpread.Header)];
        static PlanFile Table(string name, string key, IEnumerable<(int Number, Site Site)> rows) => new(name, Encoding.UTF8.GetBytes(
            $"{key},x,y\n" + string.Concat(rows.Select(row => $"{row.Number},{row.Site.Position?.X},{row.Site.Position?.Y}\n"))));
        static Site At(double along) => new() { Position = Small.At(along) };
        LineSnapshot line = await RunAsync(
            fixedSpread.Shots().Select((shot, n) => shot with
            {
                Header = shot.Header with
                {
                    Source = At(20 + (170 * n)),
                    Traces = [.. shot.Header.Traces.Select(trace => new TraceHeader(trace.Channel, At(20 * (trace.Channel + n))))],
                },
            }),
            [
                Table("shots.csv", "ffid", truth.Select(shot => (shot.Ffid, shot.Source))),
                Table("geophones.csv", "channel", truth[0].Traces.Select(trace => (trace.Channel, trace.Receiver))),
            ]);

        Assert.Equal(truth.Select(shot => shot.Source.Position), line.Shots.Select(shot => shot.Source.Position));
        Assert.All(line.Shots, shot => Assert.Equal(ShotGrade.Good, shot.Grade));
    }

    [Fact]
    public async Task A_reshoot_that_shifts_a_pre_plots_numbers_is_no_stuck_header()
    {
        ShotRecord[] shots = [.. Small.Shots().Take(5), (Small with { Seed = 2 }).Shot(4).Numbered(106),
            .. Small.Shots().Skip(5).Select(shot => shot.Numbered(shot.Header.Ffid + 1))];
        LineSnapshot line = await RunAsync(shots, Small.Plan());
        Assert.Equal(shots.Select(shot => shot.Header.Source.Station?.Point), line.Shots.Select(shot => shot.Source.Station?.Point));
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public async Task Tests_and_noise_records_are_listed_and_count_for_nothing(bool isLate)
    {
        Random random = new(1);
        ShotRecord Test(int ffid, Func<int, double> wave) => new(Bare.Header(0) with { Ffid = ffid, Source = default },
            [.. Enumerable.Range(0, 24).Select(_ =>
                (ReadOnlyMemory<float>)Enumerable.Range(0, 200).Select(n => (float)(wave(n) + random.NextDouble() - 0.5)).ToArray())]);
        ShotRecord marked = Bare.Shot(3) with
        {
            Header = Bare.Header(3) with { Ffid = 104, IsTest = true },
            Samples = Bare.Shot(9).Samples
        };
        LineSnapshot line = await RunAsync(
            [Test(98, _ => 0), Test(99, n => 900 * Math.Sin(0.785 * n)), Test(100, n => n == 50 ? 900 : 0), .. Bare.Shots(), marked],
                Bare.Plan(), isLate);

        Assert.Equal([98, 99, 100, 104], line.Shots.Where(shot => shot.Grade == ShotGrade.Test).Select(shot => shot.Ffid));
        Assert.Equal(Enumerable.Repeat(ShotGrade.Good, 12), line.Production.Select(shot => shot.Grade));
        Assert.Equal((await ReplayAsync(Small.Shots())).Fold(), line.Fold());
        Assert.Empty(Warnings(line));
        Assert.Empty(Repairs.Reshoots(line));
    }

    [Fact]
    public async Task The_vertical_makes_fold_and_model_and_a_dead_horizontal_is_named()
    {
        ShotRecord Threefold(ShotRecord shot) => new(
            shot.Header with
            {
                Traces = [.. shot.Header.Traces.SelectMany(trace =>
                    Enumerable.Range(0, 3).Select(k => trace with { Channel = 3 * trace.Channel - 2 + k, Kind = (TraceKind)k }))],
            },
            [.. shot.Samples.SelectMany((trace, i) => new[] { 1, 0.05f, i == 6 ? 0 : i < 12 ? -0.5f : 0.5f }
                .Select(gain => (ReadOnlyMemory<float>)trace.ToArray().Select(sample => gain * sample).ToArray()))]);
        LineSnapshot line = await RunAsync(Small.Shots().Select(Threefold), []), vertical = await ReplayAsync(Small.Shots());

        Assert.Equal(vertical.Fold(), line.Fold());
        Assert.Equal((3 * vertical.TraceCount, vertical.StackedTraces()), (line.TraceCount, line.StackedTraces()));
        Assert.Equal("Channel 21 is dead, on the crossline component.", Assert.Single(Warnings(line)));
    }

    [Theory]
    [InlineData(100), InlineData(0.01)]
    public async Task First_breaks_at_an_impossible_speed_name_the_setting_and_make_no_model(double scale)
    {
        LineSnapshot line = await ReplayAsync(Small.Shots().Select(shot => Moved(shot, at => new(at.X * scale, at.Y * scale))));

        Assert.Contains("reader.coordinate_scalar", line.Alert("position").Finding.Action);
        Assert.Equal(101, line.Alert("position").RaisedAtFfid);
        Assert.All(line.Shots, shot => Assert.Equal(ShotFaults.Position, shot.Faults));
    }

    [Fact]
    public async Task A_line_keeps_its_first_zone_across_the_meridian()
    {
        double start = Small.Header(0).Source.Position!.Value.X, north = Small.Header(0).Source.Position!.Value.Y;
        Point Degrees(Point at) => new(12 + (at.X - start - 200) / 67_900, 52.5 + (at.Y - north) / 111_300);
        ShotRecord Projected(ShotRecord shot, int zone) =>
            Moved(shot with { Header = shot.Header with { UtmZone = zone } }, at => Utm.Project(Degrees(at), zone));
        LineSnapshot line = await RunAsync(Small.Shots().Select((shot, i) => Projected(shot, i < 4 ? 32 : 33)), []);

        Assert.Equal(32, line.UtmZone);
        Assert.All(Small.Shots().Zip(line.Shots), pair =>
            Assert.InRange(Projected(pair.First, 32).Header.Source.Position!.Value.DistanceTo(pair.Second.Source.Position!.Value), 0,
                0.001));
    }

    /// <summary>The line as a restart finds it, so that every decision must have been journalled.</summary>
    private static async Task<LineSnapshot> RunAsync(IEnumerable<ShotRecord> shots, ImmutableArray<PlanFile> plan, bool isLate = false)
    {
        MemoryDisk disk = new();
        await using (LineJob job = await disk.OpenAsync(new JobOptions(JobMode.Replay) { Plan = isLate ? [] : plan }))
        {
            await job.TakeAllAsync(shots);
            await job.SetPlanAsync(plan, default);
        }
        await using LineJob resumed = await disk.OpenAsync();
        return await resumed.SettledAsync();
    }

    private static ShotRecord Moved(ShotRecord shot, Func<Point, Point> move)
    {
        Site To(Site site) => site with { Position = move(site.Position!.Value) };
        return shot with
        {
            Header = shot.Header with
            {
                Source = To(shot.Header.Source),
                Traces = [.. shot.Header.Traces.Select(trace => trace with { Receiver = To(trace.Receiver) })],
            },
        };
    }

    private static string Positions(LineSnapshot line) => line.Inferred.Single(fact => fact.Name == "Positions").Value;

    private static IEnumerable<string> Warnings(LineSnapshot line) =>
        line.Standing().Where(alert => alert.Finding.Severity > Severity.Notice).Select(alert => alert.Finding.Message);
}

using Field.Realtime.Alerts;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Tomography;
using Field.Realtime.Tests.Imaging;
using static Field.Realtime.Tests.Refinement.MadeGathers;

namespace Field.Realtime.Tests.Refinement;

/// <summary>What the three methods that work in time must all do, and what each is for.</summary>
public sealed class TimeMethodTests(SolvedLines lines) : IClassFixture<SolvedLines>
{
    public static TheoryData<string> Names => ["dix", "flatten", "traveltime"];

    [Theory]
    [MemberData(nameof(Names))]
    public void From_a_start_two_percent_off_it_finds_even_ground(string name)
    {
        RefineResult result = Run(name, FlatEarth.Input(FlatEarth.Reflections, gathers: 24, start: 1.02 * FlatEarth.Velocity));
        Assert.True(result.Converged, result.Shortfall);
        Assert.Equal(FlatEarth.Velocity, result.Field.Layers.Integrate(result.Field.SlownessAt(600), 0.64).Rms, 8.0);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void On_noise_it_says_that_it_did_not_converge(string name)
    {
        var random = new Random(2);
        RefineResult result = Run(name, FlatEarth.Input((_, _) => 3.46f * (random.NextSingle() - 0.5f), gathers: 12));
        Assert.False(result.Converged);
        Assert.StartsWith("no reflections", result.Shortfall, StringComparison.Ordinal);
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void One_trace_or_silence_leaves_a_finite_model_that_did_not_converge(string name)
    {
        foreach (RefineInput input in new[] { FlatEarth.Input(FlatEarth.Reflections, gathers: 1, fold: 1), FlatEarth.Input((_, _) => 0) })
        {
            RefineResult result = Run(name, input);
            Assert.False(result.Converged);
            Assert.All(result.Field.SlownessAt(0), slowness => Assert.InRange(1 / slowness, 1800, 3000));
        }
    }

    [Fact]
    public void A_search_that_is_still_moving_at_its_last_round_says_so()
    {
        RefineInput input = FlatEarth.Input(FlatEarth.Reflections);
        RefineResult result = new TomographicSearch(input) { MostRounds = 2 }.Run(
            "", (times, _) => new(new float[times.ModelSize], new float[times.DataSize], false), _ => { }, CancellationToken.None);
        Assert.Equal((false, 2, "its times were still moving"), (result.Converged, result.Iterations, result.Shortfall));
    }

    [Theory]
    [InlineData("dix", "constant:1500", 0.8)]
    [InlineData("flatten", "layered", 0.4)]
    [InlineData("traveltime", "live", 0.3)]
    public void On_a_layered_line_it_finds_the_velocities_and_stacks_as_well_as_the_live_model(string name, string start, double percent)
    {
        (TestLine line, RefineSnapshot snapshot) = lines.Layered;
        var steps = new List<double>();
        RefinedLine refined = snapshot.Refine(
            RefineMethods.Find(name)!, RefineStart.Parse(start), s => steps.Add(s.Fraction), CancellationToken.None);
        Assert.True(refined.Result.Converged, refined.Result.Shortfall);
        Assert.InRange(line.RmsError(refined.Image), 0, percent);
        Assert.InRange(refined.Image.StackPower / refined.LivePower, 0.95, 1.05);
        Assert.Equal((name, snapshot.Live.Stack.Traces.Count), (refined.Image.Method, refined.Image.Stack.Traces.Count));
        Assert.Equal(steps.Order(), steps);
        Assert.Equal(1, steps[^1]);
    }

    [Theory]
    [InlineData("dix", false)]
    [InlineData("flatten", true)]
    [InlineData("traveltime", true)]
    public void From_flat_layers_tomography_finds_a_slow_lens_and_Dix_does_not(string name, bool finds)
    {
        RefineSnapshot snapshot = lines.Lens.Snapshot;
        VelocityBody body = Assert.Single(snapshot.Live.Findings, finding => finding.Body is not null).Body!;
        SecondOpinion opinion = snapshot.Check(RefineMethods.Find(name)!, body, CancellationToken.None);
        Assert.Equal((finds, true), (opinion.Agrees, opinion.Converged));

        // Smoothing spreads a lens and lowers its peak, but the depth by which it lifts a deeper time is fixed by the data.
        if (finds)
            Assert.InRange(opinion.ChangePercent / SolvedLines.LensPercent, 0.5, 1.1);
        var model = snapshot.Run(RefineMethods.Find(name)!, RefineStart.Layered, (400, 2400), null, CancellationToken.None).Field;
        double lift = lines.Lens.Line.Line.Earth.TruthAt(700, 0.8).Depth - lines.Lens.Line.Line.Earth.TruthAt(1400, 0.8).Depth;
        double share = (DepthAt(700) - DepthAt(1400)) / lift;
        Assert.True(finds == Math.Abs(share - 1) < 0.15, $"It finds {share:0.000} of the lift.");

        double DepthAt(double along) => model.Layers.Integrate(model.SlownessAt(along), 0.8).Depth;
    }

    [Fact]
    public void Flatten_does_not_agree_with_a_body_that_is_not_there()
    {
        VelocityBody body = lines.Lens.Snapshot.Live.Findings.Single(finding => finding.Body is not null).Body!;
        SecondOpinion opinion = lines.Layered.Snapshot.Check(RefineMethods.Find("flatten")!, body, CancellationToken.None);
        Assert.False(opinion.Agrees);
        Assert.Equal(0, opinion.ChangePercent, 1.0);
    }

    [Fact]
    public void Stack_power_from_a_far_start_does_not_claim_to_have_converged()
    {
        RefinedLine refined = lines.Layered.Snapshot.Refine(
            RefineMethods.Find("traveltime")!, RefineStart.Constant(1200), null, CancellationToken.None);
        Assert.False(refined.Result.Converged);
        Assert.NotNull(refined.Result.Shortfall);
    }

    [Fact]
    public void A_line_worked_in_parts_gives_the_same_model_and_leaves_the_live_one_alone()
    {
        TestLine line = lines.Lens.Line;
        RefineSnapshot snapshot = RefineSnapshot.Of(lines.LensImager)!;
        double[] before = [.. lines.LensImager.Work!.Model!.Field[10]];
        var method = new Counted(RefineMethods.Find("traveltime")!);
        RefinedLine whole = snapshot.Refine(method, null, null, CancellationToken.None);
        snapshot.MemoryBytes = method.Bytes.Single() * 6 / 10;
        RefinedLine parts = snapshot.Refine(method, null, null, CancellationToken.None);
        Assert.InRange(method.Bytes.Count - 1, 2, 4);
        Assert.All(method.Bytes.Skip(1), bytes => Assert.InRange(bytes, 1, 1.1 * snapshot.MemoryBytes));
        Assert.InRange(line.RmsDifference(whole.Image, parts.Image), 0, 0.2);
        Assert.Equal(before, lines.LensImager.Work.Model.Field[10]);
    }

    [Fact]
    public void A_stretch_reads_only_its_own_shots_and_an_empty_one_does_not_converge()
    {
        (TestLine line, RefineSnapshot snapshot) = lines.Layered;
        int reads = line.Reads;
        RefineInput input = snapshot.Input(
            RefineStart.Live, snapshot.Layout.GatherAt(500), snapshot.Layout.GatherAt(600), CancellationToken.None)!;
        Assert.InRange(line.Reads - reads, 1, line.Shots.Count * 2 / 3);

        // A source is half the signed offset behind the midpoint.
        double[] sources = [.. line.Shots.Select(shot => line.Frame.Along(shot.Record.Header.Source.Position!.Value))];
        Assert.All(
            input.Gathers.SelectMany(g => g.Traces), t => Assert.Contains(sources, x => Math.Abs(t.Midpoint - (t.Offset / 2) - x) < 1));
        Assert.False(snapshot.Run(RefineMethods.Find("flatten")!, RefineStart.Layered, (1e6, 2e6), null, CancellationToken.None).Converged);
    }

    private sealed class Counted(IRefineMethod method) : IRefineMethod
    {
        public List<long> Bytes { get; } = [];

        public string Name => method.Name;

        public string Summary => method.Summary;

        public RefineResult Run(RefineInput input, Action<RefineProgress> progress, CancellationToken cancel)
        {
            Bytes.Add(input.Gathers.Sum(gather => gather.Traces.Sum(trace => 4L * trace.Samples.Length)));
            return method.Run(input, progress, cancel);
        }
    }
}

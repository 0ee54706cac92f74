using Field.Realtime.Alerts;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Tests.Refinement.Depth;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Refinement;

public sealed class RefineContractTests
{
    private static readonly Layering Layers = new([100, 100, 100], [0, 0, 0]);

    public static TheoryData<string> Methods => [.. RefineMethods.All.Select(method => method.Name)];

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_method_stops_at_the_stage_in_which_it_is_cancelled(string name)
    {
        using var source = new CancellationTokenSource();
        int reports = 0;
        Assert.Throws<OperationCanceledException>(() =>
            RefineMethods.Find(name)!.Run(RampEarth.Input(RampEarth.Primaries), Stop, source.Token));
        Assert.Equal(1, reports);

        void Stop(RefineProgress step)
        {
            reports++;
            source.Cancel();
        }
    }

    [Theory]
    [InlineData("live", "live")]
    [InlineData(" Layered ", "layered")]
    [InlineData("constant:1500.5", "constant:1500.5")]
    [InlineData("constant", null)]
    [InlineData("constant:1,500", null)]
    [InlineData("constant:1.5", null)]
    [InlineData("constant:NaN", null)]
    [InlineData("", null)]
    public void A_start_is_read_back_as_written_or_refused(string text, string? read) =>
        Assert.Equal(read, RefineStart.Parse(text)?.ToString());

    [Fact]
    public void Resampling_keeps_vertical_time()
    {
        SlownessField field = Make(_ => [1000, 2000, 4000]);
        double[] column = Fields.Resample(field, 0, new Layering([200, 500], [0, 0]));
        Assert.Equal(200 / 0.15, Math.Exp(-column[0]), 0.01);
        Assert.Equal(4000, Math.Exp(-column[1]), 0.01);
    }

    [Fact]
    public void A_step_is_measured_side_against_side_and_a_lens_against_both()
    {
        var body = new VelocityBody(default, 1000, 8, 100, 200, 0.15);
        SlownessField step = Make(node => [2000, node < 10 ? 2000 : node == 10 ? 2080 : 2160, 3000]);
        SlownessField lens = Make(node => [node == 10 ? 1000 : 2000, node == 10 ? 2160 : 2000, 3000]);
        Assert.Equal(8, Fields.ChangeAt(step, body with { IsStep = true }, 0, 2000), 0.01);
        Assert.Equal(0, Fields.ChangeAt(lens, body with { IsStep = true }, 0, 2000), 0.01);
        Assert.Equal(8, Fields.ChangeAt(lens, body, 0, 2000), 0.01);
    }

    [Fact]
    public void Parts_fade_into_each_other_and_one_that_did_not_converge_speaks_for_the_whole()
    {
        var earlier = new RefineResult(Make(_ => [1000, 1000, 1000]), true, 3) { Image = Image(new Axis(0, 10, 3), [1, 1, 1]) };
        var later = new RefineResult(Make(_ => [4000, 4000, 4000]), false, 5) { Image = Image(new(0, 20, 2), [0, 4]), Shortfall = "why" };
        RefineResult whole = PartJoiner.Join(earlier, later, 1000, 200);
        Assert.Equal([1000, 2000, 4000], new[] { 8, 10, 12 }.Select(node => Math.Round(Math.Exp(-whole.Field[node][1]))));
        Assert.Equal((false, 5, "why"), (whole.Converged, whole.Iterations, whole.Shortfall));
        Assert.Equal([1, 1, 1, 0, 2, 4], whole.Image!.Traces.SelectMany(trace => trace.Samples));

        static DepthImage Image(Axis depth, float[] samples) => new(depth, [new(900, samples), new(1100, samples)]);
    }

    private static SlownessField Make(Func<int, double[]> velocities) =>
        Fields.Make(Layers, 100, 0, 20, node => [.. velocities(node).Select(velocity => -Math.Log(velocity))]);
}

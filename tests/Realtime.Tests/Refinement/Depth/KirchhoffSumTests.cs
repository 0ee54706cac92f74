using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Tests.Kernels;

namespace Field.Realtime.Tests.Refinement.Depth;

public sealed class KirchhoffSumTests
{
    [Theory]
    [MemberData(nameof(Twins.Widths), MemberType = typeof(Twins))]
    public void Every_width_agrees_with_the_scalar_twin(int lanes)
    {
        var random = new Random(5);
        var search = new DepthSearch(RampEarth.Input((_, _) => random.NextSingle() - 0.5f, fold: 10), CancellationToken.None);
        RampEarth.AddLens(search.Model, 0.1);
        ImagePlan plan = search.Focus(1).Plan;
        var tables = new TimeTables(search.Model, new Axis(433, 100, 1), plan.Times, plan.Reach);
        PlaceTable table = tables.NewTable();
        tables.Trace(CancellationToken.None);
        tables.Fill(0, table);
        int compared = 0;
        for (int section = 0; section < plan.Sections.Length; section++)
        {
            float[] rows = Twins.Written(
                new float[plan.Times.Count], into => KirchhoffSum.Migrate(plan, section, 433, table, into, (KernelWidth)lanes));
            PlaceTable narrow = tables.NewTable(), wide = tables.NewTable();
            KirchhoffSum.Gradient(plan, section, 433, table, rows, narrow, KernelWidth.Bits128);
            KirchhoffSum.Gradient(plan, section, 433, table, rows, wide, (KernelWidth)lanes);
            Twins.Alike(narrow.MeanSlowness, wide.MeanSlowness, 1e-5 * narrow.MeanSlowness.Max(Math.Abs));
            Twins.Alike(narrow.Depth, wide.Depth, 1e-5 * narrow.Depth.Max(Math.Abs));
            for (int row = plan.Live[section].First; row < plan.Live[section].End; row++, compared++)
                Assert.Equal(KirchhoffSum.PlainRow(plan, section, 433, table, row), rows[row], 0.02);
        }
        Assert.True(compared > 500);
    }

    [Fact]
    public void Flat_beds_image_at_their_depths_in_zero_phase_at_every_offset()
    {
        RefineResult result = new DepthSearch(RampEarth.Input(RampEarth.Primaries), CancellationToken.None).Finish();
        DepthImage image = result.Image!;
        ImageGather gather = result.Gathers.MinBy(one => Math.Abs(one.Along - 600))!;
        Assert.All(image.Traces, trace => Assert.Equal(image.Depth.Count, trace.Samples.Length));
        foreach (double bed in RampEarth.Beds[2..5])
        {
            foreach (float[] trace in (float[][])[image.Traces[30].Samples, gather.Traces[0], gather.Traces[16]])
            {
                int peak = Enumerable.Range(image.Depth.Nearest(bed) - 12, 25).MaxBy(i => Math.Abs(trace[i]));
                Assert.Equal(bed, image.Depth[peak], 0.8 * image.Depth.Step);
                Assert.InRange(trace[peak], 0.7, 1.4);
            }
        }
    }

    [Fact]
    public void A_diffraction_collapses_to_its_point()
    {
        RefineInput flat = RampEarth.Input((_, _) => 0, fold: 8);
        RefineInput input =
            flat with { Gathers = [.. flat.Gathers.Select(bin => bin with { Traces = [.. bin.Traces.Select(Scattered)] })] };
        DepthImage image = new DepthSearch(input, CancellationToken.None).Finish().Image!;
        DepthTrace best = image.Traces.MaxBy(trace => trace.Samples.Max())!;
        Assert.Equal(500, best.Along);
        Assert.Equal(700, image.Depth[Array.IndexOf(best.Samples, best.Samples.Max())], 10.0);
        Assert.All(image.Traces.Where(trace => Math.Abs(trace.Along - 500) > 100), trace =>
            Assert.True(trace.Samples.Max() < 0.15 * best.Samples.Max()));

        static GatherTrace Scattered(GatherTrace trace)
        {
            double time = RampEarth.Time(trace.Midpoint - (trace.Offset / 2) - 500, 700)
                + RampEarth.Time(trace.Midpoint + (trace.Offset / 2) - 500, 700);
            return trace with { Samples = [.. trace.Samples.Select((_, i) => RampEarth.Pulse(RampEarth.Recipe.Time[i] - time))] };
        }
    }
}

using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Realtime.Semblance;
using Field.Realtime.Tests.Refinement;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Velocity;

/// <summary>Models that are written by formula, in layers of 100 m that are all well known.</summary>
public sealed class AnomalyFinderTests
{
    [Theory]
    [InlineData(false, 0, 1), InlineData(false, 100, 1), InlineData(false, 150, 0)]
    [InlineData(true, 0, 1), InlineData(true, 100, 1), InlineData(true, 150, 0)]
    public void Nothing_is_reported_from_just_under_the_sea_floor(bool isAreal, double waterDepth, int findings) =>
        Assert.Equal(findings, Find(isAreal, waterDepth, Lens).Length);

    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_lens_has_its_place_depth_and_size_and_on_a_patch_an_outline(bool isAreal)
    {
        Finding finding = Assert.Single(Find(isAreal, 0, Lens));

        VelocityBody body = finding.Body!;
        Assert.Equal((-9.5, 200, 300, false), (body.ChangePercent, body.TopDepth, body.BottomDepth, body.IsStep));
        Assert.Equal(0, body.Peak.DistanceTo(default), 1.0);
        Assert.Equal(isAreal ? 25 * 75 * 75 : null, finding.Area?.SquareMetres);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_fault_across_the_receiver_lines_is_a_step(bool isAreal)
    {
        Finding finding = Assert.Single(Find(isAreal, 0, node => node.Column > 0));

        Assert.Equal((-9.5, true), (finding.Body!.ChangePercent, finding.Body.IsStep));
        Assert.Equal(0, finding.Body.PeakAlong, 75.0);
    }

    [Theory]
    [InlineData(-50, 0), InlineData(50, 1)]
    public void A_body_waits_until_a_source_has_passed_its_centre(double lastSource, int findings) =>
        Assert.Equal(findings, Find(isAreal: false, 0, Lens, lastSource).Length);

    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_fast_bed_that_rises_is_not_fast_ground_unless_the_stack_shows_it_level(bool isAreal)
    {
        Assert.Empty(Find(isAreal, 0, Dome, DomeDips));
        Assert.Contains(Find(isAreal, 0, Dome, dipAt: null), finding => finding.Body!.ChangePercent > 0);
    }

    [Theory]
    [InlineData(false), InlineData(true)]
    public void A_lens_over_a_bed_that_rises_is_still_found(bool isAreal)
    {
        Finding[] found = Find(isAreal, 0, (node, layer) => Dome(node, layer) + (layer == 1 && Lens(node) ? 0.1 : 0), DomeDips);

        Assert.Equal((100, 200), (Assert.Single(found).Body!.TopDepth, found[0].Body!.BottomDepth));
    }

    [Theory]
    [InlineData(2, 0), InlineData(20, 1)]
    public void Ground_that_defeats_the_method_is_one_notice_if_it_is_wide(int halfWidth, int notices)
    {
        (LiveModel model, GatherLayout layout) = Level(isAreal: false);
        foreach (int gather in Enumerable.Range(-100, 201))
        {
            bool isBroken = Math.Abs(Math.Abs(gather) - 50) < halfWidth;
            model.Notes[gather] = new(gather, 30, 0.3f, 1, 0.9f, true, false) { IsOutOfDepth = isBroken };
        }

        Finding[] found = [.. new SupportFindings(model, layout).Find(0.05, [])];
        Assert.Equal(notices, found.Length);
        Assert.All(found, finding => Assert.Contains("too steep or broken", finding.Message, StringComparison.Ordinal));
    }

    private static bool Lens(Cell node) => Math.Max(Math.Abs(node.Column), Math.Abs(node.Row)) <= 2;

    /// <summary>The depth of a ridge of fast rock, which rises 120 m.</summary>
    private static double DomeTop(double along) => 600 - (120 * Math.Exp(-Math.Pow(along / 450, 2)));

    private static double Dome(Cell node, int layer) => -0.15 * Math.Clamp(layer + 1 - (DomeTop(75 * node.Column) / 100), 0, 1);

    /// <summary>The ray that meets the ridge square on comes up down-dip of it.</summary>
    private static Point DomeDips(double along)
    {
        static double Slope(double at) => DomeTop(at + 0.5) - DomeTop(at - 0.5);
        double under = Enumerable.Range(-60, 121).Select(step => along + (5.0 * step))
            .MinBy(at => Math.Abs(at + (DomeTop(at) * Slope(at)) - along));
        return new(Math.Sin(Math.Atan(Slope(under))) / 2000, 0);
    }

    /// <param name="isSlow">Whether a node's third layer has a tenth more of ln s.</param>
    private static Finding[] Find(bool isAreal, double waterDepth, Func<Cell, bool> isSlow, double lastSource = double.MaxValue) =>
        Find(isAreal, waterDepth, (node, layer) => layer == 2 && isSlow(node) ? 0.1 : 0, null, lastSource);

    private static (LiveModel Model, GatherLayout Layout) Level(bool isAreal)
    {
        LineFrame frame = new() { Path = [new(0, 0), new(1000, 0)], BinWidth = 75, IsAreal = isAreal, CrossWidth = isAreal ? 75 : null };
        GatherLayout layout = new(frame, MadeGathers.RecipeFor(samples: 300, highCut: 60, surfaceVelocity: 2000));
        double[] column = [.. Enumerable.Repeat(-Math.Log(2000), 8)];
        SlownessField field = new(new Layering([.. column.Select(_ => 100.0)], column), LiveModel.GridFor(layout), default, [.. column]);
        field.Cover(field.Grid.Around(default, 30));
        return (new(layout, new(null, 0), field, new(), null), layout);
    }

    /// <summary>It also holds that finding changes nothing in the model.</summary>
    /// <param name="change">Of ln s, in a layer of a node.</param>
    /// <param name="dipAt">The stack's, at all times, by the distance along. With none the beds are level.</param>
    private static Finding[] Find(
        bool isAreal, double waterDepth, Func<Cell, int, double> change, Func<double, Point>? dipAt, double lastSource = double.MaxValue)
    {
        (LiveModel model, GatherLayout layout) = Level(isAreal);
        SlownessField field = model.Field;
        float[] rows = new float[layout.Recipe.Rows.Count];
        foreach (Cell node in field.Box.Cells)
        {
            for (int layer = 0; layer < field.Layers.Count; layer++)
                field[node][layer] += change(node, layer);
            int gather = layout.KeyOf(node);
            model.Analyses[gather] = new(gather, layout.CentreOf(gather), 30, waterDepth, rows, rows, Sigma: rows, new(rows, [], 1, 1));
        }
        Point[]?[] dips = [.. Enumerable.Range(-200, 401).Select(step => dipAt?.Invoke(15 * step))
            .Select(dip => dip is null ? null : Enumerable.Repeat(dip.Value, rows.Length).ToArray())];
        model.Contrasts.Update(field.Box, model.Analyses, new(field, layout.Recipe, place => dips[200 + (int)Math.Round(place.X / 15)]));

        byte[] before = Saved.Bytes(model);
        Finding[] found = [.. new AnomalyFinder(model, layout, []).Find(place => place.X > lastSource)];
        Assert.Equal(before, Saved.Bytes(model));
        return found;
    }
}

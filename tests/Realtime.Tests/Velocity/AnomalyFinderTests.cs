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

    private static bool Lens(Cell node) => Math.Max(Math.Abs(node.Column), Math.Abs(node.Row)) <= 2;

    /// <summary>It also holds that finding changes nothing in the model.</summary>
    /// <param name="isSlow">Whether a node's third layer has a tenth more of ln s.</param>
    private static Finding[] Find(bool isAreal, double waterDepth, Func<Cell, bool> isSlow, double lastSource = double.MaxValue)
    {
        LineFrame frame = new() { Path = [new(0, 0), new(1000, 0)], BinWidth = 75, IsAreal = isAreal, CrossWidth = isAreal ? 75 : null };
        GatherLayout layout = new(frame, MadeGathers.RecipeFor(samples: 300, highCut: 60, surfaceVelocity: 2000));
        double[] column = [.. Enumerable.Repeat(-Math.Log(2000), 8)];
        SlownessField field = new(new Layering([.. column.Select(_ => 100.0)], column), LiveModel.GridFor(layout), default, [.. column]);
        field.Cover(field.Grid.Around(default, 30));
        LiveModel model = new(layout, new(null, 0), field, new(), null);
        float[] rows = new float[layout.Recipe.Rows.Count];
        foreach (Cell node in field.Box.Cells)
        {
            field[node][2] += isSlow(node) ? 0.1 : 0;
            int gather = layout.KeyOf(node);
            model.Analyses[gather] = new(gather, layout.CentreOf(gather), 30, waterDepth, rows, rows, Sigma: rows, new(rows, [], 1, 1));
        }
        model.Contrasts.Update(field.Box, model.Analyses);

        byte[] before = Saved.Bytes(model);
        Finding[] found = [.. new AnomalyFinder(model, layout, []).Find(place => place.X > lastSource)];
        Assert.Equal(before, Saved.Bytes(model));
        return found;
    }
}

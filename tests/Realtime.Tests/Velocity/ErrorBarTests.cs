using Field.Acquisition;
using Field.Realtime.Conditioning;
using Field.Realtime.Tests.Conditioning;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Velocity;

/// <summary>The error bar and the beds' slopes, over a made column with made peaks.</summary>
public sealed class ErrorBarTests
{
    private const double Speed = 2000;

    private static readonly Recipe Recipe = ConditionerTests.Recipe;
    private static readonly Layering Layers = Layering.For(_ => Speed, Recipe.Time.Last, Recipe.Period);
    private static readonly SlownessField Level = new(Layers, 100, 0, [.. Layers.Trend]);
    private static readonly int Middle = Recipe.Rows.Nearest(1);

    [Fact]
    public void Peaks_on_the_model_give_confidence_and_no_peaks_give_none()
    {
        Assert.InRange(Bars(_ => 1).Sigma[Middle], 0, 0.03);
        Assert.InRange(GatherAnalysis.ConfidenceOf(Bars(_ => 0).Sigma.Min()), 0, 0.01);
    }

    [Fact]
    public void It_grows_with_short_moveout_with_few_reflectors_and_with_misfit()
    {
        float least = 2 * Bars(_ => 1).Sigma[Middle];
        Assert.InRange(Bars(_ => 1, aperture: 0.005f).Sigma[Middle], least, 1);
        Assert.InRange(Bars(row => Math.Abs(row - Middle) > 12 ? 1 : 0).Sigma[Middle], least, 1);
        Assert.InRange(Bars(_ => 1, miss: 0.03f).Sigma[Middle], least, 1);
    }

    [Fact]
    public void A_dip_costs_confidence_only_where_the_model_misses_the_peaks()
    {
        Assert.Equal(0, Bars(_ => 1, sine: 0.6).Structure[Middle]);
        float unexplained = Bars(_ => 1, miss: 0.05f, sine: 0.6).Structure[Middle];
        Assert.InRange(GatherAnalysis.ConfidenceOf(unexplained), 0, GatherAnalysis.LowConfidence);
    }

    [Fact]
    public void A_bar_that_is_small_by_chance_gives_no_confidence_among_wide_ones() =>
        Assert.Equal(0.04, ErrorBars.Pooled([[0.08f], [0.01f], [0.08f]])[0], 1e-4);

    [Fact]
    public void A_bed_falls_by_the_tangent_of_its_dip()
    {
        BedSlopes beds = new(Level, Recipe, _ => Dips(0.5));
        Assert.Equal(100 * double.TanPi(1 / 6.0), beds.Falls(new(0, 0), new(1, 0))[Layers.Count / 2], 3.0);
    }

    [Fact]
    public void Beneath_the_last_reflection_the_model_does_not_dive()
    {
        Layering layers = new([500, 500, 500, 500], [0, 0, 0, 0]);
        float[] slowness = [1 / 2000f, 1 / 4000f, 1 / 1300f, 1 / 4500f];
        Assert.Equal([slowness[0], slowness[1], slowness[1], slowness[3]], layers.Held(slowness, 0.6));
        Assert.Equal(slowness, layers.Held(slowness, double.PositiveInfinity));
        Assert.Equal([slowness[0], slowness[1], slowness[1], slowness[1]], (layers with { LastReflection = 0.3 }).Held(slowness, 0.6));
    }

    private static float[] Each(Func<int, float> value) => [.. Enumerable.Range(0, Recipe.Rows.Count).Select(value)];

    private static Point[] Dips(double sine) => [.. Enumerable.Repeat(new Point(sine / Speed, 0), Recipe.Rows.Count)];

    private static ErrorBars Bars(Func<int, float> trust, float aperture = 0.1f, float miss = 0, double sine = 0)
    {
        Misfit misfit = new(Each(row => row % 2 == 0 ? miss : -miss), Each(row => trust(row) / 2), Each(trust));
        return ErrorBars.Of(Level, default, misfit, Each(_ => aperture), Dips(sine), 0, Recipe);
    }
}

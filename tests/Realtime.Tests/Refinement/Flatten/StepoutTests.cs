using Field.Realtime.Refinement.Flatten;
using Field.Realtime.Refinement.Tomography;

namespace Field.Realtime.Tests.Refinement.Flatten;

public sealed class StepoutTests
{
    private const int Row = 9;

    [Theory]
    [InlineData(0.1, false)]
    [InlineData(-0.45, false)]
    [InlineData(0.3, true)]
    public void A_plane_waves_stepout_is_found_even_across_missing_and_noisy_traces(double stepout, bool isSpoiled)
    {
        (TomographicSearch search, _) = FlatEarth.MovedOut(FlatEarth.Input((_, _) => 0));
        PanelGrid grid = search.Grid;
        var random = new Random(5);
        foreach (Panel panel in search.Panels)
        {
            for (int c = 0; c < grid.Classes; c++)
            {
                for (int i = 0; i < grid.Recipe.Time.Count; i++)
                    panel.Trace(c)[i] = isSpoiled && c == 15 ? 3 * random.NextSingle() : (float)double.SinPi((i - (stepout * c)) / 5);
                if (isSpoiled && c is 6 or 7)
                    panel.Folds[(Row * grid.Classes) + c] = 0;
            }
        }
        Stepouts found = PlaneWaveDestructor.Measure(search.Panels, grid, 50, CancellationToken.None)[2];
        Assert.All(found.Samples.Skip(Row * grid.Classes).Take(grid.Classes - 1), value => Assert.Equal(stepout, value, 0.02));
        Assert.True(found.Coherence[(Row * grid.Classes) + 22] > 0.95);
    }

    [Fact]
    public void Stepouts_integrate_to_shifts_from_the_near_offset()
    {
        const int Rows = 7, Classes = 10;
        float[] stepouts = [.. Enumerable.Range(0, Rows * Classes).Select(cell => Shift(cell + 1) - Shift(cell))];
        float[] shifts = new StepoutIntegrator(Rows, Classes, 0).Integrate(stepouts);
        Assert.Equal(Enumerable.Range(0, Rows * Classes).Select(Shift), shifts, (a, b) => Math.Abs(a - b) < 1e-3);

        static float Shift(int cell) => 0.05f * ((cell / Classes) - 2) * (cell % Classes) * (cell % Classes);
    }

    [Fact]
    public void Smoothness_shares_one_rows_shift_with_its_neighbours_and_keeps_the_sum()
    {
        float[] stepouts = new float[5 * 4];
        stepouts.AsSpan(2 * 4, 4).Fill(1);
        float[] far = [.. new StepoutIntegrator(5, 4, 1).Integrate(stepouts).Where((_, cell) => cell % 4 == 3)];
        Assert.Equal(3, far.Sum(), 1e-4);
        Assert.True(far[2] > far[1] && far[1] > far[0] && far[0] > 0);
    }
}

using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Refinement.Dso;
using Field.Realtime.Tests.Refinement.Depth;
using Field.Realtime.Tests.Velocity;

namespace Field.Realtime.Tests.Refinement.Dso;

public sealed class DsoMethodTests
{
    [Fact]
    public void The_multiple_filter_passes_the_dot_test() => DotTest.Passes(new MultipleFilter(12, 80, 0.5));

    [Theory]
    [InlineData(0, 0.85, 1.05)]
    [InlineData(-1, 0.85, 1.05)]
    [InlineData(1, 0, 0.1)]
    public void The_multiple_filter_removes_only_what_curves_down(double rowsPerOffset, double least, double most)
    {
        const int Offsets = 24, Rows = 128;
        float[] gather = [.. Enumerable.Range(0, Offsets * Rows).Select(i =>
            Wavelets.Ricker(((i % Rows) - 64 - (rowsPerOffset * ((i / Rows) - 12))) / 6) * float.SinPi(((i / Rows) + 0.5f) / Offsets))];
        float[] filtered = new float[gather.Length];
        new MultipleFilter(Offsets, Rows, 2 * Math.PI / Offsets).Forward(gather, filtered);
        Assert.InRange(filtered.Sum(value => value * value) / gather.Sum(value => value * value), least, most);
    }

    [Fact]
    public void A_flat_event_costs_nothing_however_unevenly_the_offsets_are_weighted()
    {
        float[] weights = [.. Enumerable.Range(0, 8 * 16).Select(i => (i / 16) % 3 * 0.4f)];
        float[] flat = [.. weights.Select((weight, i) => weight * MathF.Sin(i % 16))];
        float[] tilted = [.. weights.Select((weight, i) => weight * MathF.Sin(i))];
        var measure = new DifferentialSemblance(8, 16, 1, null);
        Assert.Equal(0, measure.Cost(flat, weights, new float[flat.Length]), 1e-8);
        Assert.True(measure.Cost(tilted, weights, new float[flat.Length]) > 0.5);
    }

    // The same start, basis, offsets and solver, and no search for a ramp: only the cost differs.
    [Fact]
    public void It_converges_from_a_start_where_stack_power_does_not()
    {
        Assert.InRange(ErrorWith(plan => new DsoMethod().Measure(plan, isEarly: true)), 0, 2);
        Assert.InRange(ErrorWith(plan => new GatherSemblance(plan.Times.Count)), 10, 100);

        static double ErrorWith(Func<ImagePlan, IGatherMeasure> measure)
        {
            var search = new DepthSearch(RampEarth.Input(RampEarth.Primaries, start: 1300, fold: 40), CancellationToken.None);
            for (int round = 0; round < 2; round++)
            {
                FocusCost focus = search.Focus(2);
                search.Descend(focus, measure(focus.Plan), Basis.Ramp(search.Model), 300, (cost, point, preconditioner) =>
                    new Lbfgs { Tolerance = 1e-5, LongestStep = 0.2, Preconditioner = preconditioner }
                        .Minimise(cost, point, CancellationToken.None));
            }
            return RampEarth.Error(search.Model.ToField());
        }
    }

    [Fact]
    public void The_multiple_filter_improves_a_line_with_multiples()
    {
        RefineInput input =
            RampEarth.Input((offset, time) => RampEarth.Primaries(offset, time) + RampEarth.Multiples(offset, time), start: 1500);
        double filtered = ErrorWith(new DsoMethod()), plain = ErrorWith(new DsoMethod(filtersMultiples: false));
        Assert.True(filtered < 1.5 && filtered < plain / 2, $"{filtered:0.00}% with the filter, {plain:0.00}% without");

        double ErrorWith(DsoMethod method) => RampEarth.Error(method.Run(input, _ => { }, CancellationToken.None).Field);
    }
}

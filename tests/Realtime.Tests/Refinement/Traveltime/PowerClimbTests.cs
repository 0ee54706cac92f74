using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Tomography;
using Field.Realtime.Refinement.Traveltime;
using Field.Realtime.Velocity;

namespace Field.Realtime.Tests.Refinement.Traveltime;

public sealed class PowerClimbTests
{
    [Fact]
    public void Equal_windows_reach_the_ceiling_less_their_own_power_and_a_late_one_is_drawn_back()
    {
        const int Row = 9;
        (TomographicSearch search, _) = FlatEarth.MovedOut(FlatEarth.Input((x, t) => 10 * FlatEarth.Reflections(x, t)));
        var power = new StackPower(search.Grid);
        Panel panel = search.Panels[0];
        float[] folds = panel.Folds[(Row * search.Grid.Classes)..((Row + 1) * search.Grid.Classes)], delays = new float[folds.Length];
        double share = (folds.Sum() - (folds.Sum(fold => fold * fold) / folds.Sum())) / (folds.Sum() + TomographicSearch.ExtraFold);
        Assert.Equal(share, power.Evaluate(panel, Row, new float[folds.Length]) / power.Ceiling(panel, Row), 0.02);
        delays[4] = 1;
        power.Evaluate(panel, Row, delays);
        Assert.True(delays[4] < 0 && delays[4] == delays.Min());
    }

    [Fact]
    public void The_gradient_is_Toldis_finite_difference()
    {
        RefineInput input = FlatEarth.Input(FlatEarth.Reflections, start: 2040);
        (TomographicSearch search, TimeOperator times) = FlatEarth.MovedOut(input);
        var prior = new Prior(input.Field, input.Field.First, input.Field.Last, 1, 2100, _ => (0, 0));
        var climb = new PowerClimb(search, times, prior, CancellationToken.None);
        var random = new Random(9);
        double[] direction = [.. Enumerable.Range(0, times.ModelSize).Select(_ => 1e-3 * random.NextDouble())];
        double[] gradient = new double[direction.Length], unused = new double[direction.Length];
        climb.Cost(new double[direction.Length], gradient);
        double difference = (climb.Cost(direction, unused) - climb.Cost([.. direction.Select(value => -value)], unused)) / 2;
        Assert.Equal(1, gradient.Zip(direction, (a, b) => a * b).Sum() / difference, 0.01);
    }
}

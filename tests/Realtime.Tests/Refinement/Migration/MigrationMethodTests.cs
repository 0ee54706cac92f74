using Field.Realtime.Imaging;
using Field.Realtime.Numerics.Solvers;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Depth;
using Field.Realtime.Refinement.Migration;
using Field.Realtime.Tests.Imaging;
using Field.Realtime.Tests.Refinement.Depth;

namespace Field.Realtime.Tests.Refinement.Migration;

public sealed class MigrationMethodTests
{
    [Fact]
    public void Etgens_ramp_is_found_from_1500_metres_a_second_in_about_ten_iterations()
    {
        var search = new DepthSearch(RampEarth.Input(RampEarth.Primaries, start: 1500), CancellationToken.None);
        MigrationMethod.FitRamp(search);
        Assert.InRange(search.Iterations, 1, 12);
        DepthModel model = search.Model;
        foreach (int layer in (int[])[0, 15, 30])
            Assert.Equal(1, model.Velocity[layer] / (RampEarth.Top + (RampEarth.Gradient * model.CentreOf(layer))), 0.015);
    }

    [Fact]
    public void On_beds_dipping_15_degrees_it_finds_the_velocity()
    {
        var line = new TestLine(TestLine.Land.Over(earth => earth with { DipDegrees = 15 }));
        Imager imager = line.Recall(line.Shots);
        line.Finish(imager);
        RefinedLine refined = RefineSnapshot.Of(imager)!.Refine(new MigrationMethod(), null, null, CancellationToken.None);
        Assert.True(refined.Result.Converged, refined.Result.Shortfall);
        Assert.InRange(line.RmsError(refined.Image), 0, 0.3);
    }

    [Fact]
    public void Conjugate_gradients_cross_a_narrow_valley_in_a_few_steps_and_say_when_they_have_not()
    {
        double[] point = [1, 1, 1];
        Assert.False(new NonlinearConjugateGradients(1, 1e-12, 10).Minimise(Cost, point, _ => { }).Converged);
        SearchResult result = new NonlinearConjugateGradients(25, 1e-12, 10).Minimise(Cost, point, _ => { });
        Assert.True(result.Converged);
        Assert.All(point, value => Assert.Equal(0, value, 1e-4));

        static double Cost(ReadOnlySpan<double> x, Span<double> gradient)
        {
            (gradient[0], gradient[1], gradient[2]) = (x[0], 10 * x[1], 100 * x[2]);
            return ((gradient[0] * x[0]) + (gradient[1] * x[1]) + (gradient[2] * x[2])) / 2;
        }
    }
}

using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Simulation;

namespace Field.Appliance.Tests.Browser;

public sealed class PatchScreenTests(Chromium chromium) : IClassFixture<Chromium>
{
    [Fact]
    public async Task An_observer_cuts_the_cube_and_looks_into_a_bin()
    {
        SimulatedLine patch = SimulatedLine.Patch with { Channels = 24, ShotCount = 48, Swaths = 2, SampleCount = 200 };
        using Truck truck = new(patch.Skipping(32, 12) with { Unit = SurveyUnit.Feet });
        await truck.SwitchOnAsync();
        truck.Shoot(0, 48);
        await using Screen screen = await Screen.OpenAsync(chromium, truck.Address);
        await screen.Expect(".figure.progress").ToContainTextAsync("36 / 48");
        await screen.Expect(".figure.model").ToContainTextAsync("Up to date");

        await screen.GoAsync("Velocity");
        await screen.PressAsync("Stack");
        await screen.Expect(".plot.plan h2").ToContainTextAsync("Stack at");
        await screen.SeeDrawnAsync("plan", "cut", "cell");
        string crossline = (await screen.TouchAsync("plan", 0.5f, 0.47f)).Split(' ')[1];
        await screen.PressAsync("Crossline");
        await screen.Expect(".plot.cut:last-child h2").ToHaveTextAsync($"Crossline {crossline}: stack");

        await screen.PressAsync("Pick");
        await screen.TouchAsync("cell", 0.6f, 0.6f);
        await screen.Expect(".plot.cell .legend").ToContainTextAsync("Given");

        await screen.GoAsync("Spread");
        await screen.Expect(".plot.stripes .nothing").ToBeHiddenAsync();
        await screen.Expect(".plot.stripes h2").ToHaveTextAsync("Trace flags");
        Assert.Matches(@"^Station \d+ of line 1 ", await screen.TouchAsync("stripes", 0.16f, 0.3f));

        // The hole's link selects the bin whose fold it tells.
        await screen.GoAsync("To do");
        string hole = await screen.Page.Locator(".work[data-kind=hole] p").First.InnerTextAsync();
        await screen.FollowAsync("Fill a hole");
        await screen.Expect("#tools output").ToContainTextAsync(new Regex($@"Fold {Regex.Match(hole, @"to (\d+) of").Groups[1]}\b"));
        await screen.PressAsync("Fit");
        await screen.Page.GetByLabel("Colour").SelectOptionAsync("near");
        await screen.SeeDrawnAsync("map");
        await screen.TouchAsync("map", 0.5f, 0.47f);
        await screen.Expect(".plot.azimuths .note").ToContainTextAsync(new Regex("^[1-9].* traces, inline"));
        Assert.False(await screen.Page.Locator(".plot.azimuths .note").EvaluateAsync<bool>("note => note.scrollWidth > note.clientWidth"));

        await screen.Page.SetViewportSizeAsync(800, 480);
        Assert.InRange((await screen.CanvasAsync("map")).Width, 400, 800);
        await screen.PressAsync("Close");
        await screen.Expect(".coverage .bin").ToBeHiddenAsync();
        await screen.GoAsync("Velocity");
        await screen.PressAsync("Semblance");
        Assert.InRange((await screen.CanvasAsync("cell")).Width, 600, 800);
        await screen.GoAsync("Models");
        await screen.Expect(".run").ToContainTextAsync("for 2D lines only");
        await screen.SeeEveryViewFitAsync();
        Assert.Empty(screen.Complaints);
    }
}

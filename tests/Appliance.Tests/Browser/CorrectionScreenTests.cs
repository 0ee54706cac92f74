using System.Text.Json;
using System.Text.Json.Nodes;
using Field.Appliance.Pipeline;
using Field.Appliance.Tests.Commands;
using Field.Display.Web.Routes;
using Field.Plots;
using Field.Simulation;
using Microsoft.Playwright;

namespace Field.Appliance.Tests.Browser;

public sealed class CorrectionScreenTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Size = "width=60&height=60";

    private static readonly SimulatedLine Line = (SimulatedLine.Land with { Channels = 48, SampleCount = 250, ShotCount = 14 })
        .Over(earth => earth with { DeepestReflector = 900, ReflectorCount = 8 })
        .With(new LateTimeBreak(5, 0.04), new MisplacedSource(9, 75));

    /// <summary>The steps share one box, since starting it costs more than any of them.</summary>
    [Fact]
    public async Task Records_a_first_break_and_a_velocity_are_corrected_by_touch_outlast_a_restart_and_are_undone()
    {
        using var truck = new Truck(Line);
        await truck.SwitchOnAsync();
        truck.Shoot(0, 14);
        await using Screen screen = await Screen.OpenAsync(chromium, new Uri(truck.Address, "/#alerts"));
        await screen.Expect(".figure.last").ToContainTextAsync("record 114");
        await screen.Expect(".figure.progress").ToContainTextAsync("12 / 14");

        await screen.Page.Locator(".alert[data-kind=timing] .remedy").TapAsync();
        await screen.Page.Locator(".alert[data-kind=position] .remedy").TapAsync();
        await screen.Expect(".figure.progress").ToContainTextAsync("14 / 14");
        await screen.Expect(".remedy").ToHaveCountAsync(0);
        await screen.Expect(".alert:is([data-kind=timing], [data-kind=position])").ToHaveCountAsync(0);
        await screen.Page.WaitForFunctionAsync("async () => !(await (await fetch('api/state')).json()).isUnderReview");
        (double[] section, double[] stack) = await MendedAsync(truck);

        await screen.Page.GotoAsync($"{truck.Address}#shot?ffid=107");
        await screen.SeeDrawnAsync("record");
        await screen.PressAsync("Correct");
        await screen.PressAsync("Draw breaks");
        await screen.Expect(".drawing").ToBeVisibleAsync();
        await DragAsync(screen, "record", across: 0.45f, from: 0.08f, to: 0.17f);
        await screen.Expect(".correction").ToContainTextAsync("first break of channel");
        await screen.PressAsync("Done");
        await UntilAsync(screen, "near-surface", section, isChanged: true);
        await screen.PressAsync("Conditioned");
        await screen.Expect(".plot.record h2").ToHaveTextAsync("Record 107, conditioned");

        await screen.Page.GotoAsync($"{truck.Address}#velocity?show=guide");
        await screen.SeeDrawnAsync("picks");
        await screen.TouchAsync("picks", 0.75f, 0.5f);
        await UntilAsync(screen, "stack", stack, isChanged: true);
        await screen.PressAsync("Speeds");
        await screen.SeeDrawnAsync("panels");
        Assert.Empty(screen.Complaints);

        truck.CutPower();
        await truck.SwitchOnAsync();
        await screen.Expect(".figure.last").ToContainTextAsync("Before restart");
        await screen.Expect(".figure.progress").ToContainTextAsync("14 / 14");
        await UntilAsync(screen, "near-surface", section, isChanged: true);
        await UntilAsync(screen, "stack", stack, isChanged: true);

        await screen.PressAsync("Undo…");
        await screen.PressAsync("Undo", "dialog .correction:has-text('Stacking velocity')");
        await screen.PressAsync("Undo", "dialog .correction:has-text('first break')");
        await UntilAsync(screen, "near-surface", section, isChanged: false);
        await UntilAsync(screen, "stack", stack, isChanged: false);
        await screen.PressAsync("Undo", "dialog .correction:has-text('times shifted')");
        await screen.Expect(".figure.progress").ToContainTextAsync("13 / 14");
        Assert.Contains("unusable (position)", await JobScratch.SucceedAsync("correct", "--job", truck.Job, "--record", "110", "--undo"));
        await screen.Expect(".figure.progress").ToContainTextAsync("12 / 14");
    }

    /// <summary>The section and the stack that the box will settle on, once it is seen that every trace is in the fold.</summary>
    private static async Task<(double[] Section, double[] Stack)> MendedAsync(Truck truck)
    {
        await using LineJob job = await LineJob.OpenAsync(truck.Job, new JobOptions(JobMode.Export), default);
        await job.SettleAsync(default);
        Assert.Equal(14 * 48, job.Snapshot.Coverage.Bins.Sum(bin => bin.Fold));
        async Task<double[]> DrawAsync(string plot) =>
            ValuesOf((await new PlotCatalogue(job.View).DrawAsync(plot, new(Size), default)).Raster!);
        return (await DrawAsync("near-surface"), await DrawAsync("stack"));
    }

    private static double[] ValuesOf(Raster raster) => [.. Enumerable.Range(0, raster.Levels.Length / 2).Select(raster.ValueAt)];

    /// <summary>
    /// Waits for the box's plot to be the automatic one within a share of its range, or to depart from it by twice that. A stack is made
    /// again only for 0.2 radians of phase, which is a tenth. The section is fitted anew, and a few picks move it by some hundredths.
    /// </summary>
    private static async Task UntilAsync(Screen screen, string plot, double[] automatic, bool isChanged)
    {
        double range = automatic.Where(double.IsFinite).Max() - automatic.Where(double.IsFinite).Min();
        double same = plot == "stack" ? 0.1 : 0.015;
        using CancellationTokenSource hung = new(TimeSpan.FromMinutes(2));
        while (true)
        {
            string json = await screen.Page.EvaluateAsync<string>($"fetch('api/plots/{plot}?{Size}').then(answer => answer.text())");
            if (JsonNode.Parse(json)!["raster"].Deserialize<Raster>(HttpJson.Json) is { } raster)
            {
                double change = ValuesOf(raster).Zip(automatic, (now, then) => Math.Abs(now - then)).Where(double.IsFinite).Max() / range;
                if (isChanged ? change > 2 * same : change < same)
                    return;
            }
            await Task.Delay(200, hung.Token);
        }
    }

    private static async Task DragAsync(Screen screen, string plot, float across, float from, float to)
    {
        LocatorBoundingBoxResult box = (await screen.Page.Locator($".plot.{plot} .paper > canvas").BoundingBoxAsync())!;
        IMouse finger = screen.Page.Mouse;
        await finger.MoveAsync(box.X + (across * box.Width), box.Y + (from * box.Height));
        await finger.DownAsync();
        await finger.MoveAsync(box.X + (across * box.Width), box.Y + (to * box.Height), new() { Steps = 3 });
        await finger.UpAsync();
    }
}

using System.Globalization;
using System.Text.RegularExpressions;
using Field.Acquisition;
using Field.Appliance.Box;
using Field.Appliance.Pipeline;
using Field.Appliance.Settings;
using Field.Appliance.Tests.Commands;
using Field.Appliance.Tests.Pipeline;
using Field.Appliance.Tests.Service;
using Field.Display.Web;
using Field.Realtime.Alerts;
using Field.Realtime.Frame;
using Field.Simulation;
using Microsoft.Playwright;

namespace Field.Appliance.Tests.Browser;

public sealed class ScreenTests(Chromium chromium) : IClassFixture<Chromium>
{
    private static readonly SimulatedLine Small = SimulatedLine.Land with { Channels = 48, SampleCount = 300, ShotCount = 30 };

    [Fact]
    public async Task An_observer_works_through_a_line_and_a_power_cut()
    {
        const string Misfire = ".alert[data-kind=misfire]";
        using var truck = new Truck(Small.With(new Misfire(24)));
        await truck.SwitchOnAsync();
        await using Screen screen = await Screen.OpenAsync(chromium, truck.Address);
        await screen.Expect(".scroll .nothing").ToContainTextAsync("Waiting for the first shot from the folder");
        await screen.Page.EvaluateAsync("window.neverReloaded = true");

        truck.Shoot(0, 24);
        await screen.Expect(".figure.progress").ToContainTextAsync("24 / 30");
        await screen.Expect(".figure.model").ToContainTextAsync("Up to date");
        await screen.Expect(".lamp.green").ToHaveAttributeAsync("data-state", "steady");
        await screen.SeeDrawnAsync("fold", "section", "stack", "record");

        await screen.GoAsync("Velocity");
        await screen.SeeDrawnAsync("section", "slice", "semblance", "before", "after");
        string readout = await screen.TouchAsync("section", 0.45f, 0.5f);
        double truth = 1800 * Math.Exp(0.6 * Number(readout, "Time") / 2);
        Assert.InRange(Number(readout, "Velocity"), 0.9 * truth, 1.1 * truth);
        await screen.Expect(".place").ToContainTextAsync($"station {Number(readout, "Station")}");
        await screen.PressAsync("Enlarge");
        await screen.PressAsync("Statics");
        await screen.Expect(".plot.ground").ToBeVisibleAsync();
        await screen.GoAsync("Spread");
        await screen.PressAsync("RMS");
        await screen.SeeDrawnAsync("stripes", "attribute", "near");
        await screen.GoAsync("Coverage");
        await screen.SeeDrawnAsync("map", "fold");
        await screen.Expect(".plot.offsets .nothing").ToBeHiddenAsync();
        await screen.Expect(".plot.offsets .note").ToBeEmptyAsync();
        Assert.InRange(Number(await screen.TouchAsync("offsets", 0.4f, 0.5f), "Traces"), 1, 4);

        await screen.GoAsync("Overview");
        truck.Shoot(24, 25);
        await screen.Expect(Misfire).ToHaveAttributeAsync("data-state", "raised");
        await screen.Expect(".lamp[data-state=flashing]").ToHaveCountAsync(1);
        await screen.Page.Locator(".acknowledge").TapAsync();
        await screen.Expect(Misfire).ToHaveAttributeAsync("data-state", "acknowledged");
        await screen.Page.Locator(Misfire).TapAsync();
        await screen.Expect(".record-facts").ToContainTextAsync("Record 125misfire");
        await screen.SeeDrawnAsync("record", "spectrum");
        await screen.GoAsync("Overview");
        Assert.Empty(screen.Complaints);

        truck.CutPower();
        await screen.Expect("#lost").ToBeVisibleAsync();
        await truck.SwitchOnAsync();
        await screen.Expect("#lost").ToBeHiddenAsync();
        await screen.Expect(".figure.last").ToContainTextAsync("Before restart");
        await screen.Expect(Misfire).ToHaveAttributeAsync("data-state", "acknowledged");
        await screen.Expect(".lamp[data-state=flashing]").ToHaveCountAsync(0);
        Assert.True(await screen.Page.EvaluateAsync<bool>("window.neverReloaded"));
        Assert.All(screen.Complaints, complaint => Assert.Contains("net::ERR_", complaint));
    }

    [Fact]
    public async Task An_open_page_shows_why_the_box_cannot_run_and_comes_back_with_it()
    {
        await using Board board = new();
        board.Configure();
        await board.StartAsync();
        await using Screen screen = await Screen.OpenAsync(chromium, board.Screen);
        await screen.Expect(".scroll .nothing").ToContainTextAsync("Waiting for the first shot");
        board.Configure(port: board.Screen.Port);
        await board.StopAsync();

        Directory.Delete(board.Files["jobs"], recursive: true);
        await File.WriteAllTextAsync(board.Files["jobs"], "in the way");
        await board.StartAsync();
        await screen.Expect("#cause").ToContainTextAsync("the job cannot be written here");

        File.Delete(board.Files["jobs"]);
        board.Configure("# touched", board.Screen.Port);
        await screen.Expect(".scroll .nothing").ToContainTextAsync("Waiting for the first shot");
    }

    [Fact]
    public async Task A_double_tap_leaves_a_method_running_a_cancel_stores_nothing_and_alerts_lead_to_their_places()
    {
        // The method is held before it has its gathers, so it cannot finish ahead of the tap.
        TaskCompletionSource cancelled = new();
        JobOptions options = new(JobMode.Live)
        {
            IdleMethod = null,
            FailurePoint = stage => (stage == "refining" ? cancelled.Task : Task.CompletedTask).Wait(),
        };
        using JobScratch scratch = new();
        await using RunningBox box =
            await RunningBox.OpenAsync(scratch["job"], new BoxInputs(null, null, []), new ApplianceSettings(), options, default);
        await using DisplayServer server = await DisplayServer.StartAsync(box, new() { Listen = "127.0.0.1:0" }, null, default);
        foreach (ShotRecord shot in Bench.Small.Shots().Take(8))
            await box.Current.AcceptAsync(shot, default);
        await using Screen screen = await Screen.OpenAsync(chromium, server.Address);
        try
        {
            await screen.GoAsync("Models");
            await screen.Page.GetByLabel("Method").SelectOptionAsync("dso");
            await screen.Page.GetByLabel("Start").SelectOptionAsync("constant:1500");
            await screen.DoubleTapAsync(
                screen.Page.Locator(".models .main"), () => screen.Expect(".models button:text-is('Cancel')").ToBeVisibleAsync());
            await screen.PressAsync("Cancel");
            await screen.Expect(".run").ToContainTextAsync("dso was cancelled");
        }
        finally
        {
            cancelled.SetResult();
        }
        Assert.Equal("constant:1500", box.Job.Refinery.Run!.Start);
        Assert.Empty(box.Job.Snapshot.Refinements.All);

        // These are stated outright, since a line that earns them would take far longer to shoot.
        LineFrame frame = box.Job.Snapshot.Frame!;
        double middle = frame.Along(Bench.Small.Shot(4).Header.Source.Position!.Value);
        Stretch stretch = new(frame.At(middle - 25), frame.At(middle + 25), middle - 25, middle + 25);
        async Task FollowAsync(AlertKind kind, VelocityBody? body = null)
        {
            string message = $"Stated {kind}";
            box.Job.SetCondition(message, new Finding("", kind, Severity.Warning, message, "Look.") { Stretch = stretch, Body = body });
            await screen.GoAsync("Alerts");
            await screen.FollowAsync(message);
            await screen.Expect(".repeated").ToContainTextAsync(message);
        }
        await FollowAsync(AlertKind.Velocity, new(frame.At(middle), middle, -9, 50, 100, 0.1));
        await screen.Expect(".plot.section.zoomed h2").ToHaveTextAsync("Velocity anomaly");
        await screen.Expect(".place").ToHaveTextAsync($"Midpoint: station {frame.StationAt(middle):0.#}");
        await FollowAsync(AlertKind.Coverage);
        await screen.Expect(".coverage .plot.fold.zoomed").ToBeVisibleAsync();
        await FollowAsync(AlertKind.Noise);
        await screen.Expect(".spread .plot.bars").ToBeVisibleAsync();
        Assert.Empty(screen.Complaints);
    }

    [Fact]
    public async Task A_method_is_compared_and_chosen_and_the_choice_outlasts_a_power_cut()
    {
        const string Refined = "tr[data-model='1']", Live = "tr[data-model=live]";
        using var truck = new Truck(Small.With(new Misfire(10)));
        await truck.SwitchOnAsync();
        await using Screen screen = await Screen.OpenAsync(chromium, truck.Address);
        await screen.GoAsync("Models");
        await screen.Expect(".run").ToContainTextAsync("No method can be run: there are no shots");
        await screen.Expect(".models .main").ToBeHiddenAsync();
        truck.Shoot(0, 20);
        await screen.Expect(".figure.progress").ToContainTextAsync("19 / 30");

        await screen.Page.GetByLabel("Method").SelectOptionAsync("dix");
        await screen.PressAsync("Run");
        await screen.Expect(Refined).ToContainTextAsync("1 dix");
        await screen.Expect($"{Live} td button").ToHaveTextAsync("In use");
        await screen.Expect(".plot.section h2").ToHaveTextAsync("Interval velocity: model 1, dix");
        await screen.SeeDrawnAsync("section");
        await screen.PressAsync("Difference");
        await screen.Expect(".plot.section h2").ToHaveTextAsync("Difference: model 1, dix");
        await screen.PressAsync("Use", Refined);
        await screen.Expect($"{Refined} td button").ToHaveTextAsync("In use");
        Assert.Empty(screen.Complaints);

        truck.CutPower();
        await truck.SwitchOnAsync();
        truck.Shoot(20, 22);
        await screen.Expect(Refined).ToContainTextAsync("2 shots have arrived since");
        await screen.GoAsync("Job");
        await screen.Expect(".job").ToContainTextAsync("It holds refined model 1 (dix");
        await screen.GoAsync("Models");
        await screen.PressAsync("Use", Live);
        await screen.Expect($"{Live} td button").ToHaveTextAsync("In use");

        await screen.GoAsync("Alerts");
        await screen.Expect(".alert[data-kind=misfire] .state").ToHaveTextAsync("Record still bad");
        truck.Drop("again.sgy", file => new SimulatedCrew(Small).Write(file, Small.Shot(10)));
        await screen.Expect(".alert[data-kind=misfire] .state").ToHaveTextAsync("Not recurring");
    }

    [Fact]
    public async Task Markup_in_file_names_and_notes_stays_text_and_each_action_takes_effect()
    {
        string markup = OperatingSystem.IsWindows() ? "&lt;img src=x&gt;" : "<img src=x onerror=\"document.title='run'\">";
        using var truck = new Truck(Small);
        await truck.SwitchOnAsync();
        await using Screen screen = await Screen.OpenAsync(chromium, truck.Address);
        truck.Shoot(0, 1, $"{markup}.sgy");
        await screen.GoAsync("Shot");
        await screen.Expect(".record-facts").ToContainTextAsync(markup);
        await screen.Expect("img").ToHaveCountAsync(0);

        await screen.SeeDrawnAsync("record");
        double channel = Number(await screen.TouchAsync("record", 0.3f, 0.5f), "Channel");
        await screen.Expect(".trace-facts h2").ToHaveTextAsync($"Channel {channel}");
        await screen.PressAsync("Reject channel");
        await screen.Expect(".trace-facts .flags").ToHaveTextAsync("rejected");
        await screen.PressAsync("Reject shot");
        await screen.Expect(".record-facts .flags").ToHaveTextAsync("rejected");
        await screen.PressAsync("Restore shot");
        await screen.Expect(".record-facts").ToContainTextAsync("accepted");

        // A file that is cut short raises an alert that names it.
        truck.Drop($"cut {markup}.sgy", file =>
        {
            new SimulatedCrew(Small).Write(file, Small.Shot(1));
            file.SetLength(file.Length - 100);
        });
        const string Cut = ".alert[data-kind=intake]";
        await screen.GoAsync("Alerts");
        await screen.Expect($"{Cut} .message").ToContainTextAsync(markup);
        await screen.PressAsync("Note", Cut);
        await screen.Page.Locator("dialog input").FillAsync(markup);
        await screen.PressAsync("Save");
        await screen.Expect($"{Cut} q").ToHaveTextAsync(markup);
        await screen.Expect("img").ToHaveCountAsync(0);
        await screen.PressAsync("Shelve", Cut);
        await screen.PressAsync("1 hour");
        await screen.Expect(".verdict").ToContainTextAsync("1 shelved");

        await screen.GoAsync("Job");
        await screen.Expect(".job").ToContainTextAsync("Bin width12.5 m");
        await screen.Page.GetByRole(AriaRole.Button, new() { Name = truck.Job }).TapAsync();
        await screen.Expect(".job").ToContainTextAsync("Exported to");
        Assert.Single(Directory.GetFiles(truck.Job, "summary.json", SearchOption.AllDirectories));
        await screen.PressAsync("Start the next line");
        await screen.PressAsync("Start it");
        await screen.PressAsync("It is the same");
        await screen.Expect(".verdict").ToContainTextAsync("Line L-010");
        await screen.Expect(".figure.last").ToContainTextAsync("None yet");
        Assert.Empty(screen.Complaints);
    }

    [Fact]
    public async Task A_small_panel_fits_every_view_zooms_and_asks_for_the_token()
    {
        using var truck = new Truck(Small, "[display]\ntoken = \"crew-7-token\"\n");
        await truck.SwitchOnAsync();
        truck.Shoot(0, 3);
        await using Screen screen = await Screen.OpenAsync(chromium, new Uri(truck.Address, "/"), 800, 480);
        await screen.Expect(".figure.progress").ToContainTextAsync("3 / 30");
        await screen.PressAsync("Night");
        await screen.Expect("html").ToHaveAttributeAsync("data-theme", "night");
        await screen.SeeEveryViewFitAsync();

        await screen.PressAsync("Record number");
        await screen.PressAsync("1", ".keyboard");
        await screen.PressAsync("0", ".keyboard");
        await screen.PressAsync("1", ".keyboard");
        await screen.PressAsync("Open");
        await screen.Expect(".record-facts h2").ToHaveTextAsync("Record 101");
        await screen.PressAsync("Next shot");
        await screen.Expect(".record-facts h2").ToHaveTextAsync("Record 102");
        await screen.SeeDrawnAsync("record");
        async Task<double> ChannelsAcross() =>
            Number(await screen.TouchAsync("record", 0.75f, 0.5f),
                "Channel") - Number(await screen.TouchAsync("record", 0.25f, 0.5f), "Channel");
        double whole = await ChannelsAcross();
        await screen.PressAsync("Zoom in across");
        Assert.Equal(whole / 2, await ChannelsAcross(), 1.5);
        double before = Number(await screen.TouchAsync("record", 0.5f, 0.5f), "Channel");
        await screen.Page.Mouse.MoveAsync(400, 250);
        await screen.Page.Mouse.DownAsync();
        await screen.Page.Mouse.MoveAsync(330, 250, new() { Steps = 3 });
        await screen.Page.Mouse.UpAsync();
        Assert.InRange(Number(await screen.TouchAsync("record", 0.5f, 0.5f), "Channel") - before, 3, 6);
        await screen.PressAsync("Fit");
        Assert.Equal(whole, await ChannelsAcross());

        await screen.Expect(".trace-facts button >> nth=0").ToBeInViewportAsync(new() { Ratio = 1 });
        await screen.PressAsync("Reject shot");
        await screen.Page.Locator("dialog input").FillAsync("crew-7-token");
        await screen.PressAsync("Unlock");
        await screen.Expect(".record-facts .flags").ToHaveTextAsync("rejected");
        Assert.Contains("401", Assert.Single(screen.Complaints));

        await screen.Page.EvaluateAsync("localStorage.removeItem('token')");
        await screen.GoAsync("To do");
        await screen.PressAsync("Waive");
        await screen.Page.Locator("dialog input").FillAsync("In the river");
        await screen.PressAsync("Waive it");
        await screen.PressAsync("Cancel", "dialog:has(h2:text-is('Token'))");
        await screen.Expect(".refusal:visible").ToHaveTextAsync("Not done. It needs the token.");
        await screen.PressAsync("Waive it");
        await screen.Page.GetByLabel("Token").FillAsync("crew-7-token");
        await screen.PressAsync("Unlock");
        await screen.Expect(".work").ToContainTextAsync("Waived: In the river");

        // The printed address carries the token, and the page takes it out of sight.
        await using Screen kiosk = await Screen.OpenAsync(chromium, truck.Address);
        await kiosk.GoAsync("Shot");
        await kiosk.PressAsync("Reject shot");
        await kiosk.Expect(".record-facts .flags").ToHaveTextAsync("rejected");
        await kiosk.GoAsync("To do");
        await kiosk.PressAsync("Waive", ".work:has-text('record 103')");
        await kiosk.PressAsync("No access");

        // With one item still open, the one that is put back changes places with the other that is waived.
        await kiosk.Page.GotoAsync(new Uri(truck.Address, "/#shot?ffid=101").AbsoluteUri);
        await kiosk.Expect(".record-facts h2").ToHaveTextAsync("Record 101");
        await kiosk.PressAsync("Reject shot");
        await kiosk.GoAsync("To do");
        await kiosk.Expect(".work[data-kind=reshoot]").ToContainTextAsync(["record 101", "record 102", "record 103"]);
        await kiosk.DoubleTapAsync(
            kiosk.Page.Locator(".work:has-text('record 103') button"), () => kiosk.Expect(".work[data-state=waived]").ToHaveCountAsync(1));
        Assert.Empty(kiosk.Complaints);
    }

    private static double Number(string readout, string name)
    {
        Match found = Regex.Match(readout, $@"{name} ([\d.]+)");
        Assert.True(found.Success, $"No {name} in \"{readout}\"");
        return double.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture);
    }
}

using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Simulation;
using Microsoft.Playwright;

namespace Field.Appliance.Tests.Browser;

public sealed class UpkeepScreenTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string First = ".card[data-line='line-1']";

    [Fact]
    public async Task A_hammer_crew_goes_from_an_empty_box_to_an_exported_line_by_touch_alone()
    {
        SimulatedLine line = SimulatedLine.Land with
        {
            Earth = SimulatedLine.Hammer.Earth,
            Channels = 24,
            ReceiverInterval = 2,
            SampleInterval = 0.0005,
            PeakHz = SimulatedLine.Hammer.PeakHz,
            ShotCount = 12,
        };
        using var truck = new Truck(line, "display.token = '100%25&sure+'") { IsService = true };
        await truck.SwitchOnAsync();
        await using Screen screen = await Screen.OpenAsync(chromium, truck.Address, 800, 480);
        foreach (int shot in line.Fired)
            truck.Drop($"{shot}.sgy", file => SegyWriter.WriteFile(file, WithoutGeometry(line.Shot(shot)), FloatKind.Ieee));
        await screen.Expect(".alert .message").ToContainTextAsync([$"No geometry for {line.ShotCount} shots"]);
        await screen.Page.Locator(".alert a", new() { HasText = "No geometry" }).TapAsync();
        await screen.Expect("[aria-label='Receiver interval']").ToBeInViewportAsync(new() { Ratio = 1 });

        await screen.PressAsync("Kind of crew");
        await screen.PressAsync("Hammer");
        await SetAsync(screen, "Receiver interval", "0");
        await screen.PressAsync("Apply");
        await screen.Expect("#toast").ToContainTextAsync("Receiver interval: it is 0, but must be from 0.01");
        screen.Complaints.Clear();
        await SetAsync(screen, "Receiver interval", "2");
        await SetAsync(screen, "First record number", "101");
        await SetAsync(screen, "Station of the first shot", "13");
        await SetAsync(screen, "Stations from shot to shot", "2");
        await SetAsync(screen, "Stations at each roll", "2");
        await SetAsync(screen, "Gap after channel", "12");
        await SetAsync(screen, "Unused channels", "24");
        await screen.PressAsync("Apply");
        await screen.Expect(".job .down > .row [role=status]").ToContainTextAsync("In force");
        await screen.GoAsync("Overview");
        await screen.Expect(".alert[data-state=raised]:has-text('No geometry')").ToHaveCountAsync(0);
        await screen.SeeDrawnAsync("stack");

        await screen.GoAsync("Job");
        await screen.PressAsync("This line");
        await screen.PressAsync("Start the next line");
        await TypeAsync(screen, "b-2");
        await screen.PressAsync("Start it");
        await screen.Expect(".view.overview").ToBeVisibleAsync();
        await screen.GoAsync("Job");
        await screen.PressAsync("Lines");
        await screen.Expect(".job table").ToContainTextAsync($"line-1{line.ShotCount}");
        await screen.PressAsync("Export", First);
        await screen.Expect(".job .down > [role=status]").ToContainTextAsync("Exported to");
        string export = (await screen.Page.Locator(".job .down > [role=status]").InnerTextAsync())["Exported to ".Length..^1];
        JsonNode summary = JsonNode.Parse(await File.ReadAllTextAsync(Path.Combine(export, "summary.json")))!;
        Assert.Equal((line.ShotCount, 0), ((int)summary["shots"]!, (int)summary["unplacedShots"]!));
        Assert.True(new FileInfo(Path.Combine(export, "velocity.csv")).Length > 1000);

        await screen.PressAsync("Look", First);
        await screen.Expect("#past").ToContainTextAsync("Line b-2 has no new alert");
        await screen.SeeDrawnAsync("stack");
        await screen.GoAsync("Shot");
        await screen.Expect(".record-facts button:visible").ToHaveTextAsync(["Headers"]);
        await screen.GoAsync("Alerts");
        await screen.Expect(".alert >> nth=0").ToBeVisibleAsync();
        await screen.Expect(".alert button:visible").ToHaveCountAsync(0);
        await screen.PressAsync("Back to the line being shot");
        await screen.Expect($"{First} button").ToHaveTextAsync(["Look", "Export", "Copy"]);
        await screen.PressAsync("Copy", First);
        await screen.Expect(".job .down > [role=status]").ToContainTextAsync("The copy has 12 of 12 raw records.");
        await screen.PressAsync("Remove", First);
        await screen.Expect("dialog").ToContainTextAsync("The copy has 12 of 12 raw records.");
        await screen.PressAsync("Remove it");
        await screen.Expect(First).ToContainTextAsync($"{line.ShotCount} records, moved to {truck.Stick}");
        Assert.Equal(["b-2"], Directory.GetDirectories(truck.Jobs).Select(Path.GetFileName));

        // The box came up again under the page, which may have asked for something meanwhile.
        Assert.All(screen.Complaints, complaint => Assert.Contains("Failed to load resource", complaint));
    }

    [Fact]
    public async Task A_plan_comes_by_upload_or_from_a_stick_and_its_name_stays_text()
    {
        SimulatedLine line = SimulatedLine.Land with { Channels = 24, SampleCount = 300, ShotCount = 7 };
        using var truck = new Truck(line) { IsService = true };
        await truck.SwitchOnAsync();
        new SimulatedCrew(line).WritePlan(truck.Stick);
        await using Screen screen = await Screen.OpenAsync(chromium, new Uri(truck.Address, "/#job?show=setup"));
        const string Plan = ".card:has(input[aria-label=Plan])";
        string[] files = Directory.GetFiles(truck.Stick);
        await screen.Page.Locator($"{Plan} input").SetInputFilesAsync(files.Select(file =>
            new FilePayload { Name = $"<i>{Path.GetFileName(file)}", MimeType = "text/plain", Buffer = File.ReadAllBytes(file) }));
        await screen.Expect(Plan).ToContainTextAsync($"<i>{Path.GetFileName(files[0])}");
        await screen.Expect(".figure.progress").ToContainTextAsync("0 / 7");

        new SimulatedCrew(line with { ShotCount = 9 }).WritePlan(truck.Stick);
        await screen.PressAsync("From a stick", Plan);
        foreach (string file in files)
            await screen.PressAsync(file);
        await screen.PressAsync("Use these");
        await screen.Expect(".figure.progress").ToContainTextAsync("0 / 9");

        await screen.PressAsync("This line");
        await screen.PressAsync("Start the next line");
        await screen.PressAsync("Start it");
        await screen.PressAsync("I will change it");
        await screen.Expect(".verdict").ToContainTextAsync("Line line-2");
        await screen.Expect(Plan).ToBeInViewportAsync();
    }

    [Fact]
    public async Task An_Apply_leaves_what_another_screen_has_applied_meanwhile()
    {
        using var truck = new Truck(SimulatedLine.Land) { IsService = true };
        await truck.SwitchOnAsync();
        Uri page = new(truck.Address, "/#job?show=setup");
        await using Screen observer = await Screen.OpenAsync(chromium, page, 800, 480);
        await using Screen client = await Screen.OpenAsync(chromium, page, 800, 480);
        const string Footer = ".job .down > .row [role=status]", Dead = "Most dead channels in a row", Unused = "Unused channels";
        await SetAsync(observer, Unused, "24");
        await SetAsync(client, Dead, "3");
        await client.PressAsync("Apply");
        await client.Expect(Footer).ToContainTextAsync("In force");
        await observer.Expect($"[aria-label='{Dead}'] b").ToHaveTextAsync("3");
        await observer.Expect(Footer).ToContainTextAsync("not in force yet");
        await observer.PressAsync("Apply");
        await observer.Expect(Footer).ToContainTextAsync("In force");
        await client.Expect(".setup button b").ToHaveTextAsync(["24", "3"]);

        await client.PressAsync(Unused);
        await client.PressAsync("Leave unset");
        await client.PressAsync("Apply");
        await observer.Expect(".setup button b").ToHaveTextAsync(["3"]);
    }

    private static ShotRecord WithoutGeometry(ShotRecord shot) => shot with
    {
        Header = shot.Header with
        {
            Source = default,
            Traces = [.. shot.Header.Traces.Select(trace => new TraceHeader(trace.Channel, default))],
        },
    };

    private static async Task SetAsync(Screen screen, string field, string value)
    {
        await screen.PressAsync(field);
        await TypeAsync(screen, value);
        await screen.PressAsync("Set");
    }

    private static async Task TypeAsync(Screen screen, string text)
    {
        foreach (char letter in text)
            await screen.PressAsync($"{letter}", ".keyboard");
        await Assertions.Expect(screen.Page.Locator("dialog .main")).ToBeInViewportAsync(new() { Ratio = 1 });
    }
}

using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Simulation;

namespace Field.Appliance.Tests.Browser;

public sealed class ToDoScreenTests(Chromium chromium) : IClassFixture<Chromium>
{
    private const string Reshoot = ".work[data-kind=reshoot]", Sensor = ".work[data-kind=sensor]";

    private static readonly SimulatedLine Small = SimulatedLine.Land with { Channels = 24, SampleCount = 300, ShotCount = 36 };

    [Fact]
    public async Task Work_stays_on_the_list_until_it_is_mended_or_waived_and_shows_on_a_phone()
    {
        // The spread has rolled off the dead geophone, and the misfire's alert has gone, long before the line ends.
        double station = Small.Shot(6).Header.Traces[16].Receiver.Station!.Value.Point;
        using var truck = new Truck(Small.With(new Misfire(10)).With(new ReceiverFault(ReceiverFaultKind.Dead) { Station = (int)station }));
        await truck.SwitchOnAsync();
        await using Screen screen = await Screen.OpenAsync(chromium, truck.Address);
        truck.Shoot(0, 35);
        DropAs(truck, shot: 35, ffid: 111);
        await screen.Expect(".figure.progress").ToContainTextAsync("35 / 36");
        await FollowEvidenceAsync(truck, (int)station);
        await screen.DoubleTapAsync(
            screen.Page.Locator(".verdict > button"), () => screen.Expect(".verdict strong").ToContainTextAsync("is dead"));
        await screen.Page.Locator(".acknowledge").TapAsync();
        await screen.Expect(".verdict strong").ToHaveTextAsync("2 to do");
        await screen.GoAsync("To do");
        await screen.Expect(Reshoot).ToContainTextAsync("record 111 is unusable (misfire)");
        await screen.Expect(Sensor).ToContainTextAsync($"{station}");
        JsonNode status = JsonNode.Parse(await screen.Page.EvaluateAsync<string>("fetch('api/status').then(answer => answer.text())"))!;
        Assert.Equal(["reshoot", "sensor"], status["toDo"]!.AsArray().Select(item => (string?)item!["kind"]));
        Assert.Equal(station, (double)status["toDo"]![1]!["station"]!);

        await SeeListAndPlotsOnPhoneAsync(truck);

        await screen.GoAsync("Job");
        await screen.PressAsync("Start the next line");
        await screen.Expect("dialog").ToContainTextAsync("1 shot to fire, 1 sensor to visit");
        await screen.PressAsync("Cancel");

        await screen.GoAsync("To do");
        await screen.PressAsync("Waive", Sensor);
        await screen.PressAsync("No access");
        await screen.Expect(Sensor).ToContainTextAsync("Waived: No access");

        await screen.FollowAsync("Shoot again");
        await screen.PressAsync("Note");
        await screen.Page.Locator("dialog input").FillAsync("Wet cap");
        Assert.Empty(screen.Complaints);
        truck.CutPower();
        await screen.PressAsync("Save");
        await screen.Expect(".refusal").ToContainTextAsync("The box did not answer");
        await truck.SwitchOnAsync();
        await screen.Expect(".figure.last").ToContainTextAsync("Before restart");
        await screen.PressAsync("Save");
        await screen.Expect(".record-facts q").ToHaveTextAsync("Wet cap");
        await screen.GoAsync("To do");
        await screen.Expect(".verdict strong").ToHaveTextAsync("1 to do");

        DropAs(truck, shot: 10, ffid: 136);
        await screen.Expect(".figure.last").ToContainTextAsync("record 136");
        await screen.Expect(Reshoot).ToHaveCountAsync(0);
        await screen.Expect(".figure.progress").ToContainTextAsync("36 / 36");
        await screen.Expect(".verdict strong").ToHaveTextAsync("All well");
        await screen.PressAsync("Put back");
        await screen.Expect(".verdict strong").ToHaveTextAsync("1 to do");
    }

    private static void DropAs(Truck truck, int shot, int ffid)
    {
        ShotRecord record = Small.Shot(shot);
        record = record with { Header = record.Header with { Ffid = ffid } };
        truck.Drop($"9{ffid}.sgy", file => new SimulatedCrew(Small).Write(file, record));
    }

    private async Task FollowEvidenceAsync(Truck truck, int dead)
    {
        await using Screen screen = await Screen.OpenAsync(chromium, new Uri(truck.Address, "/#alerts"), 800, 480);
        bool IsDead(TraceHeader trace) => trace.Receiver.Station?.Point == dead;
        ShotHeader last = Enumerable.Range(0, Small.ShotCount).Select(Small.Header).Last(header => header.Traces.Any(IsDead));
        TraceHeader sensor = last.Traces.Single(IsDead);
        await screen.FollowAsync($"(channel {sensor.Channel}) is dead");
        await screen.Expect(".record-facts h2").ToHaveTextAsync($"Record {last.Ffid}");
        await screen.Expect(".trace-facts").ToContainTextAsync($"Channel {sensor.Channel}deadReject channelStation{dead}");
        await screen.Expect(".trace-facts button").ToBeInViewportAsync(new() { Ratio = 1 });
        await screen.Expect(".repeated").ToBeVisibleAsync();
        Assert.InRange((await screen.CanvasAsync("record")).Height, 200, 480);

        // The newest record has the misfire's number too.
        for (int touch = 0; touch < 2; touch++)
        {
            await screen.Page.Locator(".verdict > a").TapAsync();
            await screen.Expect(".record-facts").ToContainTextAsync("Record 111misfire");
            await screen.PressAsync("Newest");
            await screen.Expect(".record-facts").ToContainTextAsync("Record 111accepted");
        }
        await screen.GoAsync("To do");
        await screen.FollowAsync("Shoot again");
        await screen.Expect(".record-facts").ToContainTextAsync("Record 111misfire");

        await screen.GoAsync("To do");
        await screen.FollowAsync("Visit");
        await screen.Expect("#tools output").ToContainTextAsync($"Bad receiver, station {dead}");

        // Its symbol is drawn beside the line, and reads as the place itself.
        string selected = await screen.Page.Locator("#tools output").InnerTextAsync();
        Point place = sensor.Receiver.Position!.Value;
        Assert.StartsWith($"Easting {place.X:0} m · Northing {place.Y:0} m", selected);
        await screen.Expect(".plot.map.zoomed .cursor").ToBeVisibleAsync();
        var ring = (await screen.Page.Locator(".plot.map .cursor").BoundingBoxAsync())!;
        await screen.TouchAsync("map", 0.3f, 0.1f);
        await screen.Page.Touchscreen.TapAsync(ring.X + (ring.Width / 2) + 2, ring.Y + (ring.Height / 2) + 31);
        await screen.Expect("#tools output").ToHaveTextAsync(selected);
        Assert.Empty(screen.Complaints);
    }

    private async Task SeeListAndPlotsOnPhoneAsync(Truck truck)
    {
        await using Screen phone = await Screen.OpenAsync(chromium, new Uri(truck.Address, "/#todo"), 390, 844);
        await phone.Expect(Reshoot).ToBeInViewportAsync(new() { Ratio = 1 });
        await phone.SeeEveryViewFitAsync();
        await phone.SeeDrawnAsync("record");
        await phone.GoAsync("Coverage");
        await phone.SeeDrawnAsync("map");
        await phone.GoAsync("Overview");
        await phone.SeeDrawnAsync("stack", "record");
        Assert.Empty(phone.Complaints);
    }
}

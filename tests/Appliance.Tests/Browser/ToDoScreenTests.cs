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
        truck.Shoot(0, 36);
        await screen.Expect(".figure.progress").ToContainTextAsync("35 / 36");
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
        Assert.Empty(screen.Complaints);
        truck.CutPower();
        await truck.SwitchOnAsync();
        await screen.Expect(".figure.last").ToContainTextAsync("Before restart");
        await screen.Expect(".verdict strong").ToHaveTextAsync("1 to do");

        ShotRecord again = Small.Shot(10);
        truck.Drop("again.sgy", file => new SimulatedCrew(Small).Write(file, again with { Header = again.Header with { Ffid = 137 } }));
        await screen.Expect(".figure.last").ToContainTextAsync("record 137");
        await screen.Expect(Reshoot).ToHaveCountAsync(0);
        await screen.Expect(".figure.progress").ToContainTextAsync("36 / 36");
        await screen.Expect(".verdict strong").ToHaveTextAsync("All well");
        await screen.PressAsync("Put back");
        await screen.Expect(".verdict strong").ToHaveTextAsync("1 to do");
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

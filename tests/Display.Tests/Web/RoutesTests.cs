using System.Net;
using System.Net.Sockets;
using System.Text;
using System.Text.Json.Nodes;
using Field.Acquisition;
using Field.Plots;
using Field.Realtime.Alerts;
using Field.Realtime.Shots;
using static Field.Display.Tests.TestLine;

namespace Field.Display.Tests.Web;

public sealed class RoutesTests
{
    [Fact]
    public async Task Each_action_reaches_the_line()
    {
        await using Served box = await Served.StartAsync();
        await box.SendAsync("api/acknowledge", """{"alert": 3}""");
        await box.SendAsync("api/shelve", """{"alert": 3, "minutes": 15}""");
        await box.SendAsync("api/note", """{"alert": 3, "text": " <b>Crew sent</b> "}""");
        await box.SendAsync("api/reject", """{"shot": 7, "rejected": true}""");
        await box.SendAsync("api/reject?line=test", """{"shot": 7, "channel": 12, "rejected": false}""");
        await box.SendAsync("api/export", """{"target": "/media/stick"}""");
        await box.SendAsync("api/next-line", """{"name": "Línea 12"}""");
        OperatorAction[] expected =
        [
            new OperatorAction.Acknowledge(3), new OperatorAction.Shelve(3, TimeSpan.FromMinutes(15)),
            new OperatorAction.Note(3, "<b>Crew sent</b>"),
            new OperatorAction.RejectShot(7, true), new OperatorAction.RejectChannel(7, 12, false),
        ];
        Assert.Equal(expected, box.Line.Actions);
        Assert.Equal(["export /media/stick", "next Línea 12"], box.Line.Orders);
    }

    [Theory]
    [InlineData("acknowledge", """{"alrt": 3}""", "fields: alert")]
    [InlineData("acknowledge", "null", "JSON object")]
    [InlineData("reject", """{"shot": 7, "chanel": 2, "rejected": true}""", "shot, rejected, channel")]
    [InlineData("reject", """{"rejected": true}""", "shot, rejected, channel")]
    [InlineData("shelve", """{"alert": 1, "minutes": -5}""", "from 0 to 1440")]
    [InlineData("note", """{"alert": 1, "text": null}""", "text, alert, shot")]
    [InlineData("note", """{"alert": 1, "text": " "}""", "1 to 1000")]
    [InlineData("export", """{"target": "/media/stick/.."}""", "not one of the places")]
    [InlineData("next-line", """{"name": "../other"}""", "Line name")]
    [InlineData("next-line", """{"name": "a/b"}""", "Line name")]
    [InlineData("plots/shot?gain=loud", null, "gain: it must be a number")]
    [InlineData("plots/fold?x0=5&x1=5", null, "the smaller first")]
    [InlineData("plots/fold?x0=NaN&x1=5", null, "x0: it must be a number")]
    [InlineData("plots/stack?width=100000", null, "from 16 to 2048")]
    [InlineData("plots/velocity?quantity=speed", null, "interval, rms, stacking, anomaly")]
    public async Task A_slip_is_refused_with_its_cause_and_does_nothing(string route, string? body, string cause)
    {
        await using Served box = await Served.StartAsync();
        box.Line.Add(Record(1, 0, 4, 10, (_, _) => 1));
        (HttpStatusCode status, string text) = await box.SendAsync($"api/{route}", body);
        Assert.Equal(HttpStatusCode.BadRequest, status);
        Assert.Contains(cause, (string)JsonNode.Parse(text)!["error"]!);
        Assert.Empty(box.Line.Actions);
        Assert.Empty(box.Line.Orders);
    }

    [Fact]
    public async Task An_action_meant_for_the_last_line_or_not_saved_is_not_reported_as_done()
    {
        await using Served box = await Served.StartAsync();
        Assert.Equal(HttpStatusCode.Conflict, (await box.SendAsync("api/reject?line=older", """{"shot": 1, "rejected": true}""")).Status);
        box.Line.Refusal = new IOException("No space left on device");
        (HttpStatusCode status, string text) = await box.SendAsync("api/acknowledge", "{}");
        Assert.Equal(HttpStatusCode.InternalServerError, status);
        Assert.Contains("No space left", text);
        Assert.Empty(box.Line.Actions);
    }

    [Fact]
    public async Task Status_is_the_appliances_own_text()
    {
        await using Served box = await Served.StartAsync();
        Assert.Equal(box.Line.StatusJson(), await box.Client.GetStringAsync("api/status"));
    }

    [Fact]
    public async Task State_answers_with_no_news_and_puts_what_waits_for_the_observer_first()
    {
        await using Served box = await Served.StartAsync();
        Assert.Equal(0, (int)(await box.GetAsync("api/state?after=0"))["revision"]!);
        box.Line.With(
            Alert(1, Severity.Alarm, AlertState.Acknowledged),
            Alert(2, Severity.Warning, AlertState.Raised), Alert(3, Severity.Alarm, AlertState.Raised),
            Alert(4, Severity.Alarm, AlertState.Shelved), Alert(5, Severity.Alarm, AlertState.Cleared));
        JsonNode state = await box.GetAsync("api/state?after=0");
        Assert.Equal([3, 2, 1], state["alerts"]!.AsArray().Select(alert => (int)alert!["id"]!));
        Assert.Equal((2, 1, 2, 1), ((int)state["alarms"]!, (int)state["warnings"]!, (int)state["unacknowledged"]!, (int)state["shelved"]!));
        Assert.Equal("""{"green":"off","amber":"flashing","red":"flashing"}""", state["lamps"]!.ToJsonString());
        Assert.Equal(4, (int)(await box.GetAsync("api/alerts?which=shelved"))["alerts"]!.AsArray().Single()!["id"]!);
    }

    [Fact]
    public async Task An_alerts_evidence_is_in_the_surveys_unit()
    {
        await using Served box = await Served.StartAsync();
        Alert lens = Alert(1, Severity.Warning, AlertState.Raised, AlertKind.Velocity);
        Alert misfire = Alert(2, Severity.Warning, AlertState.Raised);
        box.Line.Change(line => line with { Unit = SurveyUnit.Feet }).With(
            lens with
            {
                Finding =
                lens.Finding with { Stretch = new(default, default, 304.8, 609.6), Body = new(default, 457.2, -8, 10, 50, 0.1) }
            },
            misfire with { Finding = misfire.Finding with { Ffids = [117] } });
        JsonNode alerts = (await box.GetAsync("api/alerts"))["alerts"]!;
        JsonNode shot = alerts[0]!["evidence"]!, place = alerts[1]!["evidence"]!;
        Assert.Equal(("shot", 117), ((string)shot["view"]!, (int)shot["ffid"]!));
        Assert.Equal(("velocity", 1000, 1500, 2000),
            ((string)place["view"]!, (int)place["from"]!, (int)place["along"]!, (int)place["to"]!));
    }

    [Fact]
    public async Task A_fault_of_the_set_up_leads_to_its_heading_and_a_hole_in_a_patch_to_its_worst_bin()
    {
        await using Served box = await Served.StartAsync();
        Alert geometry = Alert(2, Severity.Alarm, AlertState.Raised, AlertKind.Position);
        Alert hole = Alert(1, Severity.Alarm, AlertState.Raised, AlertKind.Coverage);
        Stretch corners = new(new(0, 0), new(365.76, 487.68), 0, 365.76);
        box.Line.Change(line => line with { Unit = SurveyUnit.Feet }).With(
            geometry with { Finding = geometry.Finding with { Ffids = [7], SetupGroup = SetupWords.Spread } },
            hole with { Finding = hole.Finding with { Stretch = corners, Area = new(new(30.48, 60.96), 1, []) } });
        JsonNode alerts = (await box.GetAsync("api/alerts"))["alerts"]!;
        JsonNode setup = alerts[0]!["evidence"]!, map = alerts[1]!["evidence"]!;
        Assert.Equal(("job", "setup", "Spread"), ((string)setup["view"]!, (string)setup["show"]!, (string)setup["group"]!));
        Assert.Equal(("coverage", 100, 200, 1000), ((string)map["view"]!, (int)map["x"]!, (int)map["y"]!, (int)map["reach"]!));
        Assert.Equal("4921 ft/s", (string)(await box.GetAsync("api/models"))["starts"]![2]!["words"]!);
    }

    [Theory]
    [InlineData("trace=3")]
    [InlineData("channel=3")]
    [InlineData("along=143")]
    public async Task A_trace_is_found_by_position_channel_or_place_and_what_was_not_measured_is_null(string which)
    {
        await using Served box = await Served.StartAsync();
        box.Line.Change(line => line with { Frame = East })
            .Add(Record(7, 100, 5, 10, (_, _) => 1), i => i == 2 ? TraceFaults.Hum | TraceFaults.Rejected : default)
            .Add(Record(8, 140, 5, 10, (_, _) => 1));
        JsonNode shot = await box.GetAsync($"api/shot?ffid=7&{which}");
        Assert.Null(shot["strength"]);
        Assert.Equal((3, 40), ((int)shot["trace"]!["channel"]!, (int)shot["trace"]!["offset"]!));
        Assert.Equal("""["hum","rejected"]""", shot["trace"]!["flags"]!.ToJsonString());
    }

    [Fact]
    public async Task Every_plot_of_an_empty_line_says_what_is_awaited()
    {
        await using Served box = await Served.StartAsync();
        foreach (string name in PlotCatalogue.Names)
            Assert.Equal("Waiting for the first shot.", (string)(await box.GetAsync($"api/plots/{name}"))["empty"]!);
    }

    [Fact]
    public async Task A_browser_that_stops_reading_holds_up_neither_the_line_nor_other_browsers()
    {
        await using Served box = await Served.StartAsync();
        box.Line.Add(Record(1, 0, 1500, 2000, (trace, time) => (trace * time) % 7));

        // The answer is 8 MB, more than the sockets hold.
        using var stalled = new TcpClient { ReceiveBufferSize = 1024 };
        await stalled.ConnectAsync(IPAddress.Loopback, box.Server.Address.Port);
        await stalled.GetStream()
            .WriteAsync(Encoding.ASCII.GetBytes("GET /api/plots/shot?width=2048&height=2048 HTTP/1.1\r\nHost: localhost\r\n\r\n"));
        await stalled.GetStream().ReadExactlyAsync(new byte[1]);

        box.Line.Add(Record(2, 0, 4, 10, (_, _) => 1));
        Assert.Equal("Record 2", (string)(await box.GetAsync("api/plots/shot"))["title"]!);
    }
}

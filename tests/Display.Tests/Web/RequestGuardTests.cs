using System.Net;
using Field.Acquisition;
using Field.Display.Web;

namespace Field.Display.Tests.Web;

public sealed class RequestGuardTests
{
    [Fact]
    public async Task On_loopback_actions_need_no_token()
    {
        await using Served box = await Served.StartAsync();
        Assert.StartsWith("127.0.0.1:", new DisplaySettings().Listen);
        Assert.Null(box.Server.Token);
        Assert.Equal(HttpStatusCode.OK, (await box.SendAsync("api/acknowledge", "{}")).Status);
    }

    [Theory]
    [InlineData("0.0.0.0:0", null)]
    [InlineData("127.0.0.1:0", "crew-7-token")]
    public async Task On_another_address_or_with_one_set_every_action_needs_the_token_and_looking_does_not(string listen, string? token)
    {
        await using Served box = await Served.StartAsync(new() { Listen = listen, Token = token });
        foreach (string action in "acknowledge shelve note reject export next-line refine cancel-refine choose-model".Split(' '))
        {
            Assert.Equal(HttpStatusCode.Unauthorized, (await box.SendAsync($"api/{action}", "{}")).Status);
            Assert.Equal(HttpStatusCode.Unauthorized,
                (await box.SendAsync($"api/{action}", "{}", ("Authorization", "Bearer mistyped"))).Status);
        }
        Assert.Empty(box.Line.Actions);
        Assert.DoesNotContain(box.Server.Token!, await box.Client.GetStringAsync("api/job"));
        Assert.Equal(HttpStatusCode.OK,
            (await box.SendAsync("api/acknowledge", "{}", ("Authorization", $"Bearer {box.Server.Token}"))).Status);
    }

    [Theory]
    [InlineData("localhost:8080", true)]
    [InlineData("127.0.0.1", true)]
    [InlineData("[::1]:8080", true)]
    [InlineData("QC.truck.test:8080", true)]
    [InlineData("other.test:8080", false)]
    [InlineData("localhost.other.test", false)]
    public async Task Only_the_boxs_own_names_are_answered(string host, bool answered)
    {
        await using Served box = await Served.StartAsync(new() { Listen = "127.0.0.1:0", AllowedHosts = ["qc.truck.test"] });
        Assert.Equal(answered ? HttpStatusCode.OK : HttpStatusCode.MisdirectedRequest,
            (await box.SendAsync("api/state", null, ("Host", host))).Status);
    }

    [Theory]
    [InlineData("Origin", "http://other.test")]
    [InlineData("Origin", "http://127.0.0.1:1")]
    [InlineData("Origin", "null")]
    [InlineData("Sec-Fetch-Site", "cross-site")]
    public async Task Another_sites_page_can_neither_act_nor_look(string header, string value)
    {
        await using Served box = await Served.StartAsync();
        Assert.Equal(HttpStatusCode.Forbidden, (await box.SendAsync("api/acknowledge", "{}", (header, value))).Status);
        Assert.Equal(HttpStatusCode.Forbidden, (await box.SendAsync("api/state", null, (header, value))).Status);
        Assert.Empty(box.Line.Actions);
    }

    [Fact]
    public async Task A_form_cannot_act_and_a_large_body_is_refused()
    {
        await using Served box = await Served.StartAsync();
        using var form = new StringContent("{}");
        Assert.Equal(HttpStatusCode.UnsupportedMediaType, (await box.Client.PostAsync("api/acknowledge", form)).StatusCode);
        Assert.Equal(HttpStatusCode.RequestEntityTooLarge, (await box.SendAsync("api/acknowledge", new string(' ', 20_000) + "{}")).Status);
        Assert.Empty(box.Line.Actions);
    }

    [Theory]
    [InlineData("", "text/html")]
    [InlineData("plot/plot.js", "text/javascript")]
    [InlineData("shell.css", "text/css")]
    public async Task The_page_comes_from_the_assembly_under_a_strict_policy(string path, string type)
    {
        await using Served box = await Served.StartAsync();
        using HttpResponseMessage response = await box.Client.GetAsync(path);
        Assert.Equal(type, response.Content.Headers.ContentType?.MediaType);
        string policy = response.Headers.GetValues("Content-Security-Policy").Single();
        Assert.StartsWith("default-src 'none'; script-src 'self';", policy);
        Assert.DoesNotContain("unsafe", policy);
    }

    [Theory]
    [InlineData("8080")]
    [InlineData("0:8080")]
    [InlineData(":8080")]
    [InlineData("127.0.0.1:99999")]
    [InlineData("truck:8080")]
    public async Task An_address_that_is_not_plain_is_refused(string listen) =>
        Assert.Contains("such as 127.0.0.1:8080",
            (await Assert.ThrowsAsync<BadInputException>(() => Served.StartAsync(new() { Listen = listen }))).Message);

    [Fact]
    public async Task A_busy_port_and_a_short_token_are_refused_with_their_cause()
    {
        await using Served box = await Served.StartAsync();
        var busy = await Assert.ThrowsAsync<BadInputException>(() => Served.StartAsync(new() { Listen = box.Server.Address.Authority }));
        Assert.Contains("cannot listen there", busy.Message);
        var weak = await Assert.ThrowsAsync<BadInputException>(() => Served.StartAsync(new() { Listen = "127.0.0.1:0", Token = "" }));
        Assert.Contains("at least 8", weak.Message);
    }
}

using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using Field.Acquisition;
using Field.Display.Panel;
using Field.Display.Web.Routes;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;

namespace Field.Display.Web;

/// <summary>Serves the screen and its JSON routes.</summary>
internal sealed class DisplayServer : IAsyncDisposable
{
    /// <summary>It outlasts a change of the set-up. It is typed on a tablet, so no two letters look alike; 12 are 59 bits.</summary>
    private static readonly string MadeUpToken = RandomNumberGenerator.GetString("abcdefghjkmnpqrstuvwxyz23456789", 12);

    private readonly WebApplication app;

    private DisplayServer(WebApplication app, Uri address, string? token)
    {
        this.app = app;
        Address = address;
        Token = token;
    }

    /// <summary>Where a browser on this machine finds the screen.</summary>
    public Uri Address { get; }

    /// <summary>What actions need; null where they need nothing.</summary>
    public string? Token { get; }

    /// <summary>The address with the token, which the page then keeps.</summary>
    public string Link => $"{Address}{(Token is null ? "" : $"#token={Uri.EscapeDataString(Token)}")}";

    public static Task<DisplayServer> StartAsync(
        IAppliance appliance, DisplaySettings settings, LampPanel? lamps, CancellationToken cancel) => StartAsync(settings, (app, token) =>
    {
        PageFiles.Map(app);
        new ReadRoutes(appliance, lamps, needsToken: token is not null, ParseListen(settings.Listen).Address).Map(app);
        new ActionRoutes(appliance).Map(app);
        if (appliance.Upkeep is { } upkeep)
            new UpkeepRoutes(upkeep).Map(app);
    }, cancel);

    /// <summary>Serves nothing but the cause that keeps the box from running.</summary>
    public static Task<DisplayServer> StandByAsync(string cause, string action, DisplaySettings settings, CancellationToken cancel) =>
        StartAsync(settings, (app, _) => StandbyPage.Map(app, cause, action), cancel);

    private static async Task<DisplayServer> StartAsync(
        DisplaySettings settings, Action<WebApplication, string?> mapRoutes, CancellationToken cancel)
    {
        IPEndPoint endPoint = ParseListen(settings.Listen);
        if (settings.Token is { } given && (given.Length < 8 || given.Any(letter => letter is <= ' ' or > '~')))
            throw new BadInputException("[display] token",
                "it needs at least 8 characters: ASCII letters, digits or punctuation, and no spaces");

        string? token = settings.Token ?? (IPAddress.IsLoopback(endPoint.Address) ? null : MadeUpToken);

        // The empty builder reads no environment variables or files, so nothing but the settings can widen the address.
        WebApplicationBuilder builder = WebApplication.CreateEmptyBuilder(new() { ContentRootPath = AppContext.BaseDirectory });
        builder.WebHost.UseKestrelCore().ConfigureKestrel(kestrel =>
        {
            kestrel.Listen(endPoint);
            kestrel.AddServerHeader = false;
            kestrel.Limits.MaxRequestBodySize = 16 * 1024;
            kestrel.Limits.MaxConcurrentConnections = 200;
            kestrel.Limits.KeepAliveTimeout = TimeSpan.FromSeconds(30);
        });
        builder.Services.AddRoutingCore().AddSingleton<IHostLifetime, NoSignals>();
        WebApplication app = builder.Build();
        app.Use(new RequestGuard(token, settings.AllowedHosts).InvokeAsync);
        app.Use(HttpJson.ExplainFailuresAsync);
        mapRoutes(app, token);

        try
        {
            await app.StartAsync(cancel);
        }
        catch (Exception error) when (error is IOException or SocketException)
        {
            await app.DisposeAsync();
            throw new BadInputException(
                settings.Listen,
                $"the screen cannot listen there ({error.GetBaseException().Message}); change --listen or [display] listen", error);
        }
        IPAddress reachable = endPoint.Address.Equals(IPAddress.Any) || endPoint.Address.Equals(IPAddress.IPv6Any)
            ? IPAddress.Loopback : endPoint.Address;
        return new DisplayServer(app, new Uri($"http://{new IPEndPoint(reachable, new Uri(app.Urls.First()).Port)}/"), token);
    }

    public async ValueTask DisposeAsync()
    {
        using var patience = new CancellationTokenSource(TimeSpan.FromSeconds(1));
        await app.StopAsync(patience.Token);
        await app.DisposeAsync();
    }

    private static IPEndPoint ParseListen(string text)
    {
        int colon = text.LastIndexOf(':');
        string host = colon < 0 ? "" : text[..colon].Trim();
        IPAddress? address = IPAddress.Loopback;

        // IPAddress also reads "0" and "10.1" as addresses, and a slip of the keyboard must not open the screen to the network.
        bool known = host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
            || ((host.StartsWith('[') || host.Count('.') == 3) && IPAddress.TryParse(host, out address));
        return known && ushort.TryParse(text.AsSpan(colon + 1).Trim(), NumberStyles.None, CultureInfo.InvariantCulture, out ushort port)
            ? new IPEndPoint(address!, port)
            : throw new BadInputException(text,
                "the screen's address must be an IP address and a port, such as 127.0.0.1:8080 or 0.0.0.0:8080");
    }

    /// <summary>The appliance handles Ctrl+C and SIGTERM itself, so that the journal closes before the screen does.</summary>
    private sealed class NoSignals : IHostLifetime
    {
        public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

        public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
    }
}

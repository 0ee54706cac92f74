// Photographs the screen, on lines that it simulates. It needs Chromium on the PATH.
//   dotnet run scripts/pictures.cs -- FIELDQC docs/pictures    the manual's pictures
//   dotnet run scripts/pictures.cs -- FIELDQC FOLDER all       every view of every kind of line, at each size, by day and night
#:package Microsoft.Playwright
#:property PublishAot=false

using System.Diagnostics;
using System.Text.Json.Nodes;
using Microsoft.Playwright;

if (args is not ([_, _] or [_, _, "all"]))
{
    Console.Error.WriteLine("Give the built fieldqc program and a folder for the pictures.");
    return 2;
}
(string program, string folder, bool isAll) = (args[0], args[1], args.Length > 2);
string scratch = Directory.CreateTempSubdirectory("fieldqc-pictures-").FullName;
string[] views = ["overview", "shot", "spread", "coverage", "velocity", "models", "todo", "alerts", "job"];
(string Name, string Place)[] badRecords =
    [("misfire", "125"), ("timing", "130"), ("position", "135"), ("noise", "178"), ("traces", "141")];
(string Name, string Recipe)[] lines =
[
    ("line", "--shots 80 --channels 64 --lens -15 --skip 161-166 --fault misfire@125 --fault timing@130 --fault position@135 "
        + "--fault noise@175 --fault dead@1092 --fault noisy@1100 --fault reversed@1108 --fault hum@1122 --fault spike@1130"),
    ("vibroseis", "--shots 40 --channels 64 --vibroseis correlated --weathering 15 --fault vibrator --fault sweep"),
    ("patch", "--preset 3d --shots 96 --swaths 2 --lens -15 --skip 121-128 --fault dead --fault misfire"),
];

using IPlaywright playwright = await Playwright.CreateAsync();
await using IBrowser browser = await playwright.Chromium.LaunchAsync(new()
{
    ExecutablePath = Environment.GetEnvironmentVariable("PATH")!.Split(':').Select(path => $"{path}/chromium").First(File.Exists),
});
foreach ((string line, string recipe) in lines[..(isAll ? lines.Length : 1)])
{
    await Start($"simulate --out {line} {recipe}").WaitForExitAsync();
    string home = Path.Combine(scratch, line);
    Directory.CreateDirectory($"{home}/jobs");
    File.WriteAllText($"{home}/jobs/.current-line", "L-007");
    File.WriteAllText($"{home}/box.toml", $"service = {{ watch = '{home}/shots', plan = '{home}/plan' }}\ndisplay.listen = '127.0.0.1:0'");
    using Process box = Start($"service --jobs {home}/jobs --config {home}/box.toml");
    try
    {
        string said;
        do
            said = await box.StandardOutput.ReadLineAsync() ?? throw new InvalidOperationException("The box did not start.");
        while (!said.Contains("http://", StringComparison.Ordinal));
        string address = said[said.IndexOf("http://", StringComparison.Ordinal)..];
        await AwaitModelAsync(address, Directory.GetFiles(Path.Combine(scratch, line, "shots"), "*.sgy").Length);
        (int Width, int Height)[] sizes = isAll ? [(1280, 800), (800, 480), (390, 844)] : [(1280, 800)];
        foreach (var size in sizes)
        {
            foreach (ColorScheme light in isAll ? [ColorScheme.Light, ColorScheme.Dark] : (ColorScheme[])[ColorScheme.Light])
            {
                foreach (string view in views)
                    await TakeAsync($"{address}#{view}", isAll ? $"{line}-{size.Width}-{light}-{view}" : view, size, light);
            }
        }
        foreach (string page in isAll ? [] : (string[])["setup", "lines"])
            await TakeAsync($"{address}#job?show={page}", page, sizes[0], ColorScheme.Light);
        foreach ((string name, string ffid) in isAll ? [] : badRecords)
            await TakeAsync($"{address}#shot?ffid={ffid}", $"record-{name}", sizes[0], ColorScheme.Light, ".plot.record");
    }
    finally
    {
        box.Kill();
        await box.WaitForExitAsync();
    }
}
Directory.Delete(scratch, recursive: true);
return 0;

Process Start(string arguments) => Process.Start(
    new ProcessStartInfo(Path.GetFullPath(program), arguments) { WorkingDirectory = scratch, RedirectStandardOutput = true })!;

// The model goes on improving for some seconds after the last shot.
static async Task AwaitModelAsync(string address, int shots)
{
    using HttpClient client = new();
    JsonNode? state = null;
    string? before;
    do
    {
        before = state?["model"]?.ToJsonString();
        await Task.Delay(TimeSpan.FromSeconds(8));
        state = JsonNode.Parse(await client.GetStringAsync(new Uri($"{address}api/state")))!;
    }
    while ((int)state["shots"]! < shots || state["model"]?.ToJsonString() != before);
}

async Task TakeAsync(string address, string name, (int Width, int Height) size, ColorScheme light, string part = "body")
{
    IPage page =
        await browser.NewPageAsync(new() { ViewportSize = new() { Width = size.Width, Height = size.Height }, ColorScheme = light });
    page.PageError += (_, error) => Console.Error.WriteLine($"{name}: {error}");

    // The state is asked for without end, so the page is done when it has asked for nothing else for a while.
    int waiting = 0;
    var quiet = Stopwatch.StartNew();
    void Count(IRequest request, int change)
    {
        if (request.Url.Contains("api/state", StringComparison.Ordinal))
            return;
        Interlocked.Add(ref waiting, change);
        quiet.Restart();
    }
    page.Request += (_, request) => Count(request, 1);
    page.RequestFinished += (_, request) => Count(request, -1);
    page.RequestFailed += (_, request) => Count(request, -1);
    await page.GotoAsync(address);
    while (waiting > 0 || quiet.ElapsedMilliseconds < 500)
        await Task.Delay(50);

    // The scratch folder's name means nothing to a reader.
    await page.Locator(".job :is(dd, button)").EvaluateAllAsync<object>(
        "(all, path) => all.forEach(one => one.textContent = one.textContent.replace(path, '/srv'))", Path.Combine(scratch, "line"));
    await page.Locator(part).ScreenshotAsync(new()
    {
        Path = Path.Combine(folder, $"{name}.jpg"),
        Quality = 60,
        Animations = ScreenshotAnimations.Disabled,
    });
    await page.CloseAsync();
}

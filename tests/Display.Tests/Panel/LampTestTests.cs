using System.Device.Gpio;
using Field.Acquisition;
using Field.Display.Panel;

namespace Field.Display.Tests.Panel;

public sealed class LampTestTests : IDisposable
{
    private static readonly LampSettings Wired = new() { GreenPin = 5, RedPin = 13, HornPin = 19, ButtonPin = 21, HornActiveLow = true };

    private readonly TestDriver chip = new();
    private readonly StringWriter output = new();

    [Fact]
    public async Task Each_output_is_on_alone_while_it_is_named_and_a_press_ends_the_test()
    {
        List<string> seen = [];
        int polls = 0;
        await RunAsync(Wired, () =>
        {
            string said = output.ToString().TrimEnd().Split('\n')[^1].Split(',')[0];
            if (said != "Button")
                seen.Add($"{said} {chip.Levels[5]} {chip.Levels[13]} {chip.Levels[19]}");
            else if (++polls == 50)
                chip.Levels[21] = PinValue.Low;
        });
        Assert.Equal(["Green High Low High", "Red Low High High", "Horn Low Low Low"], seen);
        Assert.EndsWith("Button: pressed", output.ToString().TrimEnd());
        Assert.Equal((PinValue.Low, PinValue.Low, PinValue.High), (chip.Levels[5], chip.Levels[13], chip.Levels[19]));
    }

    [Theory]
    [InlineData(true, "no press was seen")]
    [InlineData(false, "held down")]
    public async Task A_button_that_never_changes_is_named(bool level, string cause)
    {
        chip.Levels[21] = level;
        Assert.Contains(cause, (await Assert.ThrowsAsync<BadInputException>(() => RunAsync(Wired, () => { }))).Message);
    }

    [Fact]
    public async Task A_busy_pin_and_no_pins_are_refused()
    {
        chip.Broken.Add(13);
        Assert.Contains("line 13 is busy", (await Assert.ThrowsAsync<BadInputException>(() => RunAsync(Wired, () => { }))).Message);
        Assert.Contains("--config", (await Assert.ThrowsAsync<BadInputException>(() => RunAsync(new(), () => { }))).Message);
    }

    public void Dispose()
    {
        chip.Dispose();
        output.Dispose();
    }

    private Task RunAsync(LampSettings settings, Action meanwhile) => new LampTest(settings, output, (_, _) =>
    {
        meanwhile();
        return Task.CompletedTask;
    }).RunAsync(() => chip, default);
}

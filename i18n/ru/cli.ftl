cli-unknown-model = Модели «{ $id }» нет. Есть: { $known }.
cli-yes-no = { $question } [д/Н]
cli-needs-yes = Подтверждение не получено, ничего не изменено. В сценариях добавляйте --yes.
cli-declined = Отменено, ничего не изменено.
cli-default-name = У прибора нет серийного номера, поэтому его архивы хранятся под именем «{ $name }». Туда же попадут архивы любого прибора этой модели с тем же портом и адресом: задайте каждому своё имя через --name.
cli-replace-file = Файл { $path } уже есть. Заменить его?
cli-wrong-format = { $path }: имя должно оканчиваться на одно из расширений { $endings }.
cli-needs-link = Укажите линию: --port, --tcp, --listen или --demo.
cli-needs-equals = Каждое изменение пишется как ID=ЗНАЧЕНИЕ, например v1_weight=2,5.
cli-button = Доступ закрыт. { $instruction } Ждём { $seconds } с; Ctrl+C отменяет.
cli-password = Пароль прибора:
cli-listening = Ждём вызова на { $address }…
cli-demo = Демонстрация: приборы имитируются.
cli-write-question = Записать в { $device }?
cli-download-first = Сначала скачать эти архивы?
cli-simulating = { $model }: адрес { $unit }, { $place }
cli-simulate-keys = Enter нажимает кнопку доступа, Ctrl+C останавливает.

device-no-password = Нужен пароль прибора; ничего не записано. Введите его (в командной строке — через METERBENCH_PASSWORD) или откройте корпус прибора.
device-wrong-password = Неверный пароль; ничего не записано. Проверьте пароль и раскладку клавиатуры или откройте корпус прибора.
device-not-in-effect = Запись блока настроек прервана, и он не введён в действие, хотя прибор показывает новое значение. Устраните причину и запишите весь блок заново.
open-call-ended = Сеанс связи с { $place } завершён. Прибор будет доступен, когда снова выйдет на связь.
action-find-meters = Подключить приборы терминала
calls-line = Вызов { $peer }
calls-listening = Приём на { $address }
calls-stop = Не принимать вызовы на { $address }
calls-none = Вызовов сейчас нет (принимаем до { $most }). Адрес и порт этого компьютера должны быть заданы в приборе как сервер.
calls-count = Вызовов: { $count } из { $most }
calls-turned-away = Не принято сверх предела: { $count }
calls-dropped = Сброшено без ответа: { $count }
calls-dropped-why = Последним сброшен вызов { $peer }. { $error }
calls-passed-over = Вызов { $peer } сброшен; ждём следующего. { $error }
calls-answered = На связи { $device } ({ $peer }).
calls-unknown = Вызов { $peer } сброшен. { $error } Выберите модель на панели подключения и снова нажмите «Принимать».
calls-finding = Подключение прибора с адресом { $unit }
calls-no-meter = { $terminal }: прибор с адресом { $unit } из его списка не подключён. { $error }
calls-listed = В списке терминала { $count } { $count ->
        [one] прибор
        [few] прибора
       *[other] приборов
    }.
task-idle = Проверка связи запускается из окна команд прибора.
demo-password = Пароль имитируемого прибора: { $password }
simulate-call-ended = Сеанс связи завершён командой сервера.
simulate-call-again = { $error } Вызываем снова.
